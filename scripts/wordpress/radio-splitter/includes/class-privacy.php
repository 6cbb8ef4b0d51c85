<?php
/**
 * One rule: a file of talk can be reached only while a published post holds it. A recording never can.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Privacy {
	public const RETRY = 'radio_splitter_retry';

	private const FAULT         = '_radio_splitter_fault';
	private const RETRY_SECONDS = 60;

	public static function register(): void {
		$on_saving = fn( $id, ...$more ) => self::enforce_for( $id, end( $more ) );
		// The first comes with every change, and the second also with wp_publish_post() and after custom fields.
		add_action( 'post_updated', $on_saving, 10, 3 );
		add_action( 'wp_after_insert_post', $on_saving, 10, 4 );
		add_action( 'before_delete_post', array( self::class, 'on_deleting' ), 10, 2 );
		add_action( 'delete_attachment', fn( $id ) => Talk_File::of( $id )?->delete_private_copies() );
		add_filter( 'get_attached_file', fn( $file, $id ) => Talk_File::of( $id )?->file() ?? $file, 10, 2 );
		add_filter( 'wp_unique_filename', array( self::class, 'unreserved_name' ), 10, 3 );
		add_filter( 'wp_insert_attachment_data', array( self::class, 'with_status' ), 10, 2 );
		add_action( 'pre_get_posts', array( self::class, 'list_own_media' ) );
		add_action( self::RETRY, fn() => array_map( array( self::class, 'enforce' ), self::faulty() ) );
		add_action( 'admin_notices', array( self::class, 'tell_faults' ) );
	}

	/** For the files of that post, and for those that it held `before` a change. */
	public static function enforce_for( int $id, ?\WP_Post $before = null ): void {
		$post = get_post( $id );
		if ( $post && is_post_type_viewable( $post->post_type ) && 'attachment' !== $post->post_type ) {
			array_map( array( self::class, 'enforce' ), self::files_of( $post ) + Talk_File::named_in( $before?->post_content ?? '' ) );
		}
	}

	/** Its files stay, privately, as the recording may be gone. */
	public static function on_deleting( int $id, \WP_Post $post ): void {
		$files = is_post_type_viewable( $post->post_type ) ? self::files_of( $post ) : array();
		if ( $files ) {
			add_action( 'after_delete_post', fn( $deleted ) => $deleted === $id && array_map( array( self::class, 'enforce' ), $files ) );
		}
	}

	/** A failure is shown to editors, and tried again until it ends. */
	public static function enforce( Talk_File $file ): void {
		$move = function () use ( $file ): void {
			Lock::reread( $file->id );
			if ( self::is_due( $file ) ) {
				$file->make_public();
				self::set_status( $file->id, 'inherit' );
			} else {
				self::set_status( $file->id, 'private' );
				$file->make_private();
			}
			delete_post_meta( $file->id, self::FAULT );
		};
		try {
			if ( ! Lock::holding( "file $file->id", 20, $move ) ) {
				throw new Failure( __( 'Another request is still moving it.', 'radio-splitter' ) );
			}
		} catch ( Failure $failure ) {
			update_post_meta( $file->id, self::FAULT, wp_slash( $failure->getMessage() ) );
			wp_schedule_single_event( time() + self::RETRY_SECONDS, self::RETRY );
		}
	}

	/** WordPress hides a private attachment's page and its REST entry, even without this plugin. */
	public static function set_status( int $attachment, string $status ): void {
		global $wpdb;
		if ( ! in_array( get_post_field( 'post_status', $attachment ), array( $status, 'trash' ), true ) ) {
			$wpdb->update( $wpdb->posts, array( 'post_status' => $status ), array( 'ID' => $attachment ) );
			clean_post_cache( $attachment );
		}
	}

	public static function with_status( array $data, array $given ): array {
		$id         = (int) ( $given['ID'] ?? 0 );
		$is_private = $id && ( ( new Job( $id ) )->state() || false === Talk_File::of( $id )?->is_public() );
		return $is_private && 'inherit' === $data['post_status'] ? array( 'post_status' => 'private' ) + $data : $data;
	}

	/** The Media Library would show private files only to those who may read everybody's. */
	public static function list_own_media( \WP_Query $query ): void {
		if ( is_admin() && is_user_logged_in() && 'attachment' === $query->get( 'post_type' ) && 'inherit' === $query->get( 'post_status' ) ) {
			$query->set( 'post_status', 'inherit,private' );
			$query->set( 'perm', 'readable' );
		}
	}

	/** No upload takes the address of a file that is private for now. */
	public static function unreserved_name( string $name, string $extension, string $folder ): string {
		$is_taken = '.mp3' === strtolower( $extension ) && Talk_File::at( _wp_relative_upload_path( trailingslashit( $folder ) . $name ) );
		return $is_taken ? wp_unique_filename( $folder, substr( $name, 0, -4 ) . '-1.mp3' ) : $name;
	}

	public static function tell_faults(): void {
		foreach ( self::faults( self::faulty() ) as $fault ) {
			printf( '<div class="notice notice-error"><p>%s</p></div>', esc_html( $fault ) );
		}
	}

	/** Sentences on those of the files that are not where they should be, and that this user may edit. */
	public static function faults( array $files ): array {
		$files = array_filter( $files, fn( $file ) => get_post_meta( $file->id, self::FAULT, true ) && current_user_can( 'edit_post', $file->id ) );
		return array_map( fn( $file ) => wp_basename( $file->path() ) . ': ' . get_post_meta( $file->id, self::FAULT, true ), $files );
	}

	/** Whether a post of the file's own show has it. */
	public static function is_held_by( Talk_File $file, \WP_Post $post ): bool {
		return $file->is_named_in( $post->post_content ) || preg_match( "/wp:audio \{\"id\":$file->id\b|\[playlist/", $post->post_content );
	}

	public static function is_published( \WP_Post $post ): bool {
		return is_post_publicly_viewable( $post ) && '' === $post->post_password;
	}

	private static function is_due( Talk_File $file ): bool {
		$own = Importer::post_of( $file->show() );
		Lock::reread( (int) $own );
		if ( 'trash' === get_post_field( 'post_status', $file->id ) || ! $file->key() || ( $own && Doubts::may_have_music( $own ) ) ) {
			return false;
		}
		if ( $own && self::is_published( get_post( $own ) ) && self::is_held_by( $file, get_post( $own ) ) ) {
			return true;
		}
		$is_public = $file->is_public();
		foreach ( self::published_with( wp_basename( $file->path() ) ) as $post ) {
			$holds = Importer::show_of( $post->ID ) === $file->show()
				? self::is_held_by( $file, $post )
				// To know the address of a colleague's draft is no right to publish it.
				: $file->is_named_in( self::text_of( $post ) ) && ( $is_public || user_can( (int) $post->post_author, 'edit_post', $file->id ) );
			if ( $holds ) {
				return true;
			}
		}
		return false;
	}

	private static function published_with( string $name ): array {
		global $wpdb;
		$likes = array_map( fn( $each ) => '%' . $wpdb->esc_like( $each ) . '%', array( $name, rawurlencode( $name ) ) );
		$query = "SELECT ID FROM $wpdb->posts WHERE post_status = 'publish' AND ( post_content LIKE %s OR post_content LIKE %s
			OR ID IN ( SELECT post_id FROM $wpdb->postmeta WHERE meta_value LIKE %s OR meta_value LIKE %s ) )";
		$ids   = array_map( 'intval', $wpdb->get_col( $wpdb->prepare( $query, ...$likes, ...$likes ) ) );
		array_map( array( Lock::class, 'reread' ), $ids );
		return array_filter( array_map( 'get_post', $ids ), array( self::class, 'is_published' ) );
	}

	private static function files_of( \WP_Post $post ): array {
		return Talk_File::of_show( Importer::show_of( $post->ID ) ) + Talk_File::named_in( self::text_of( $post ) );
	}

	/** Podcast plugins keep an episode's address in a custom field. */
	private static function text_of( \WP_Post $post ): string {
		return implode( "\n", array_merge( array( $post->post_content ), ...array_values( get_post_meta( $post->ID ) ?: array() ) ) );
	}

	private static function faulty(): array {
		global $wpdb;
		$ids = $wpdb->get_col( $wpdb->prepare( "SELECT post_id FROM $wpdb->postmeta WHERE meta_key = %s", self::FAULT ) );
		return array_filter( array_map( fn( $id ) => Talk_File::of( (int) $id ), $ids ) );
	}
}
