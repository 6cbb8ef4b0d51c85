<?php
/**
 * Turns what splitter wrote into attachments and a post. Doing it twice makes nothing twice.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Importer {
	private const SHOW = '_radio_splitter_show';
	private const PART = '_radio_splitter_part';

	public function __construct( private \WP_Post $show, private array $answer ) {}

	public static function register(): void {
		// On publishing, WordPress would enclose every part as well, but a podcast item has one file.
		add_filter( 'enclosure_links', fn( $links, $id ) => get_post_meta( $id, self::SHOW, true ) ? array() : $links, 10, 2 );
	}

	public static function post_of( int $show ): ?int {
		return self::find( 'post', self::SHOW, $show );
	}

	public static function show_of( int $post ): int {
		return (int) get_post_meta( $post, self::SHOW, true );
	}

	public static function made( int $attachment ): bool {
		return (bool) get_post_meta( $attachment, self::PART, true );
	}

	/** @throws Failure If WordPress refuses a file or the post. */
	public function import(): void {
		$title  = Uploads::without_marker( $this->show->post_title );
		$parts  = array();
		$blocks = array();
		foreach ( $this->answer['segments'] as $index => $segment ) {
			/* translators: %d: a number */
			$heading  = $segment['title'] ?? sprintf( __( 'Part %d', 'radio-splitter' ), $index + 1 );
			$parts[]  = $this->attach( $segment['path'], "$title: $heading" );
			$blocks[] = self::section( $heading, end( $parts ), $segment['text'] );
		}
		if ( count( $parts ) > 1 ) {
			array_unshift( $parts, $this->attach( $this->answer['episode'], $title ) );
			array_unshift( $blocks, self::section( __( 'The whole show', 'radio-splitter' ), $parts[0], '' ) );
		}
		$post = self::post_of( $this->show->ID ) ?? $this->add_post( $title, $blocks, $parts[0] );
		foreach ( $parts as $part ) {
			wp_update_post(
				array(
					'ID'          => $part,
					'post_parent' => $post,
				)
			);
		}
		$keywords = array_map( fn( $segment ) => array_slice( $segment['keywords'], 0, 4 ), $this->answer['segments'] );
		wp_set_post_tags( $post, wp_slash( array_merge( ...$keywords ) ), true );
	}

	private function add_post( string $title, array $blocks, int $enclosed ): int {
		// A warning or a doubt means that somebody should listen first.
		$doubts  = Doubts::in_answer( $this->answer );
		$publish = Options::get( 'publish' ) && ! $this->answer['warnings'] && ! $doubts && user_can( (int) $this->show->post_author, 'publish_posts' );
		$post    = array(
			'post_title'   => self::text( $title ),
			'post_content' => implode( "\n\n", $blocks ),
			'post_status'  => $publish ? 'publish' : 'draft',
			'post_author'  => $this->show->post_author,
			'meta_input'   => array(
				self::SHOW  => $this->show->ID,
				'enclosure' => wp_get_attachment_url( $enclosed ) . "\n" . filesize( get_attached_file( $enclosed ) ) . "\naudio/mpeg\n",
			) + array_filter( array( Doubts::META => $doubts ) ),
		);
		return self::checked( wp_insert_post( wp_slash( $post ), true ) );
	}

	/** The file is copied, not uploaded, so it cannot set off the upload hook. */
	private function attach( string $file, string $title ): int {
		$key = $this->show->ID . '/' . hash_file( 'sha256', $file ) . '/' . wp_basename( $file );
		$id  = self::find( 'attachment', self::PART, $key );
		if ( ! $id ) {
			$uploads = wp_upload_dir();
			$name    = wp_unique_filename( $uploads['path'], wp_basename( $file ) );
			if ( $uploads['error'] || ! @copy( $file, "{$uploads['path']}/$name" ) ) {
				throw new Failure( __( 'The talk cannot be copied to the uploads folder. Is the disk full?', 'radio-splitter' ) );
			}
			$attachment = array(
				'guid'           => "{$uploads['url']}/$name",
				'post_title'     => self::text( $title ),
				'post_mime_type' => 'audio/mpeg',
				'post_author'    => $this->show->post_author,
				'meta_input'     => array( self::PART => $key ),
			);
			$id         = self::checked( wp_insert_attachment( wp_slash( $attachment ), "{$uploads['path']}/$name", 0, true ) );
		}
		require_once ABSPATH . 'wp-admin/includes/admin.php';
		wp_update_attachment_metadata( $id, wp_generate_attachment_metadata( $id, get_attached_file( $id ) ) );
		return $id;
	}

	/** The transcript goes into the post itself, as that is where WordPress searches. */
	private static function section( string $heading, int $audio, string $transcript ): string {
		$player = sprintf( '<figure class="wp-block-audio"><audio controls src="%s"></audio></figure>', esc_url( wp_get_attachment_url( $audio ) ) );
		$blocks = array(
			get_comment_delimited_block_content( 'core/heading', array(), '<h2>' . self::text( $heading ) . '</h2>' ),
			get_comment_delimited_block_content( 'core/audio', array( 'id' => $audio ), $player ),
		);
		if ( '' !== $transcript ) {
			$blocks[] = get_comment_delimited_block_content( 'core/paragraph', array(), '<p>' . self::text( $transcript ) . '</p>' );
		}
		return implode( "\n\n", $blocks );
	}

	/** Text that is no HTML, no shortcode and no address to embed. */
	private static function text( string $text ): string {
		return str_replace( array( '[', ']', '://' ), array( '&#91;', '&#93;', '&#58;//' ), _wp_specialchars( $text ) );
	}

	private static function find( string $type, string $key, string|int $value ): ?int {
		$query = array(
			'post_type'   => $type,
			'post_status' => 'any',
			'meta_key'    => $key,
			'meta_value'  => $value,
			'fields'      => 'ids',
		);
		return get_posts( $query )[0] ?? null;
	}

	private static function checked( int|\WP_Error $id ): int {
		return is_wp_error( $id ) ? throw new Failure( $id->get_error_message() ) : $id;
	}
}
