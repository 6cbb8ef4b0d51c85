<?php
/**
 * Turns what splitter wrote into attachments and a post, or renews them. Doing it twice makes nothing twice.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Importer {
	public const SHOW = '_radio_splitter_show';

	private int $show;

	public function __construct( private Job $job, private array $request, private array $answer ) {
		$this->show = self::show_of( $job->id ) ?: $job->id;
	}

	public static function register(): void {
		// On publishing, WordPress would enclose every part as well, but a podcast item has one file.
		add_filter( 'enclosure_links', fn( $links, $id ) => self::show_of( $id ) ? array() : $links, 10, 2 );
		add_action( 'save_post_post', array( self::class, 'enclose' ) );
		add_action( 'delete_attachment', array( self::class, 'on_deleting' ) );
	}

	/** One in the trash only if there is no other. */
	public static function post_of( int $show ): ?int {
		return self::find( self::SHOW, $show );
	}

	public static function show_of( int $post ): int {
		return (int) get_post_meta( $post, self::SHOW, true );
	}

	/** The feed has the episode for as long as the post has. */
	public static function enclose( int $post ): void {
		$audio = Episode::of( $post )->audio;
		foreach ( $audio ? Talk_File::of_show( self::show_of( $post ) ) : array() as $file ) {
			if ( $file->id !== $audio || ! Privacy::is_held_by( $file, get_post( $post ) ) ) {
				self::remove_enclosure( $post, $file );
			} else {
				$enclosure = sprintf( "%s\n%d\naudio/mpeg\n", $file->public_url(), wp_get_attachment_metadata( $audio )['filesize'] ?? 0 );
			}
		}
		if ( isset( $enclosure ) && ! get_enclosed( $post ) ) {
			add_post_meta( $post, 'enclosure', wp_slash( $enclosure ) );
		}
	}

	public static function on_deleting( int $attachment ): void {
		$file = Talk_File::of( $attachment );
		$post = $file ? self::post_of( $file->show() ) : null;
		if ( $post ) {
			self::remove_enclosure( $post, $file );
		}
	}

	/** @throws Failure If WordPress refuses a file or the post. */
	public function import(): void {
		$post = $this->job->post();
		if ( ! $post && ! $this->answer['segments'] ) {
			return;
		}
		$title   = $post ? html_entity_decode( get_post( $post )->post_title, ENT_QUOTES | ENT_HTML5 ) : Marker::removed_from( get_post( $this->show )->post_title );
		$episode = $this->episode( $title, (int) get_post( $post ?? $this->show )->post_author );
		$files   = array_filter( array( $episode->audio, ...array_column( $episode->parts, 'audio' ) ) );
		if ( $post ) {
			$this->renew( $post, $episode, $files );
		}
		$post ??= $this->add_post( $title, $episode );
		foreach ( $files as $file ) {
			wp_update_post(
				array(
					'ID'          => $file,
					'post_parent' => $post,
				)
			);
		}
		wp_set_post_tags( $post, wp_slash( $episode->tags ), true );
		Doubts::note_as_done( $post, $this->request );
		Privacy::enforce_for( $post );
	}

	private function episode( string $title, int $author ): Episode {
		[ $segments, $episode, $sounds ] = array( $this->answer['segments'], new Episode(), array() );
		foreach ( $segments as $index => $segment ) {
			$sounds[]         = wp_array_slice_assoc( $segment, array( 'start', 'end', 'holes', 'cleaned' ) );
			$heading          = $segment['title'] ?? Sections::numbered( $index + 1 );
			$audio            = count( $segments ) > Sections::MOST_PLAYERS ? 0 : $this->attach( $segment['path'], end( $sounds ), "$title: $heading", $author );
			$episode->parts[] = Episode::part( $segment ) + array( 'audio' => $audio );
			array_push( $episode->tags, ...array_slice( $segment['keywords'], 0, 4 ) );
		}
		$episode->audio = count( $segments ) > 1 ? $this->attach( $this->answer['episode'], $sounds, $title, $author ) : $audio ?? 0;
		return $episode;
	}

	private function add_post( string $title, Episode $episode ): int {
		// A warning or a doubt means that somebody should listen first.
		$author  = (int) get_post( $this->show )->post_author;
		$publish = Options::get( 'publish' ) && ! $this->answer['warnings'] && ! $this->answer['doubtful'] && user_can( $author, 'publish_posts' );
		$post    = array(
			'post_title'   => Sections::text( $title ),
			'post_content' => implode( Sections::of( $episode ) ),
			'post_status'  => $publish ? 'publish' : 'draft',
			'post_author'  => $author,
			'meta_input'   => array(
				self::SHOW     => $this->show,
				Job::RECORDING => $this->job->recording(),
			) + $episode->as_meta() + array_filter( Doubts::as_meta( $this->answer ) ),
		);
		return self::checked( wp_insert_post( wp_slash( $post ), true ) );
	}

	/** The files that it replaces are deleted, as they may hold a record. */
	private function renew( int $post, Episode $episode, array $files ): void {
		[ $was, $sections ] = array( Episode::of( $post ), Sections::of( $episode ) );
		$episode->unnamed   = $was->unnamed;
		$episode->outdated  = array_values( array_diff( array_unique( array( 'gone', ...$was->outdated, ...array_keys( Sections::of( $was ) ) ) ), array_keys( $sections ) ) );
		wp_remove_object_terms( $post, array_values( array_diff( $was->tags, $episode->tags ) ), 'post_tag' );
		Doubts::renew( $post, $this->answer );
		$episode->save( $post );
		foreach ( array_diff( array_keys( Talk_File::of_show( $this->show ) ), $files ) as $file ) {
			wp_delete_attachment( $file, true );
		}
		Lock::reread( $post );
		$content = Sections::renewed( get_post( $post )->post_content, $episode );
		if ( ! array_filter( array_keys( $sections ), fn( $name ) => str_contains( $content, $name ) ) ) {
			$content .= "\n\n" . implode( $sections );
		}
		$is_retry = $this->job->id === $this->show;
		kses_remove_filters(); // They would judge the editor's own blocks by whoever makes this request.
		if ( $is_retry ) {
			wp_untrash_post( $post );
		}
		$saved = wp_update_post(
			array(
				'ID'           => $post,
				'post_content' => wp_slash( $content ),
			),
			true
		);
		kses_init();
		self::checked( $saved );
	}

	/** The file is copied to the private folder, and not uploaded, so it cannot set off the upload hook. */
	private function attach( string $file, array $sound, string $title, int $author ): int {
		$place = dirname( $this->job->recording() );
		$key   = "$this->show/" . hash( 'sha256', wp_json_encode( array( $place, $sound, $this->request['settings'] ?? null ) ) ) . '/' . wp_basename( $file );
		$place = Talk_File::place_in( $place, $key );
		$id    = self::find( Talk_File::KEY, $key );
		if ( ! ( $id && Talk_File::of( $id )->is_public() ) && ! Talk_File::put( $file, $place ) ) {
			throw new Failure( __( 'The talk cannot be saved in the private folder. Is the disk full?', 'radio-splitter' ) );
		}
		if ( ! $id ) {
			// New sound never gets an address that the post has had, as browsers and CDNs remember those.
			$ending     = $this->job->post() ? '-' . bin2hex( random_bytes( 3 ) ) : '';
			$uploads    = wp_upload_dir( null, false );
			$name       = wp_unique_filename( $uploads['path'], wp_basename( $file, '.mp3' ) . "$ending.mp3" );
			$attachment = array(
				'guid'           => "{$uploads['url']}/$name",
				'post_title'     => Sections::text( $title ),
				'post_mime_type' => 'audio/mpeg',
				'post_author'    => $author,
				'post_status'    => 'private',
				'meta_input'     => array(
					Talk_File::KEY   => $key,
					Talk_File::PLACE => $place,
				),
			);
			$id         = self::checked( wp_insert_attachment( wp_slash( $attachment ), "{$uploads['path']}/$name", 0, true ) );
		}
		require_once ABSPATH . 'wp-admin/includes/admin.php';
		wp_update_attachment_metadata( $id, wp_generate_attachment_metadata( $id, get_attached_file( $id ) ) );
		return $id;
	}

	private static function remove_enclosure( int $post, Talk_File $file ): void {
		foreach ( array_filter( get_post_meta( $post, 'enclosure' ), array( $file, 'is_named_in' ) ) as $enclosure ) {
			delete_post_meta( $post, 'enclosure', wp_slash( $enclosure ) );
		}
	}

	private static function find( string $key, string|int $value ): ?int {
		global $wpdb;
		$query = "SELECT ID FROM $wpdb->posts JOIN $wpdb->postmeta ON post_id = ID WHERE meta_key = %s AND meta_value = %s ORDER BY post_status = 'trash', ID DESC";
		return (int) $wpdb->get_var( $wpdb->prepare( $query, $key, $value ) ) ?: null;
	}

	private static function checked( int|\WP_Error $id ): int {
		return is_wp_error( $id ) ? throw new Failure( $id->get_error_message() ) : $id;
	}
}
