<?php
/**
 * Sends an uploaded show straight to the private folder, and queues it.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Uploads {
	/** By the public path that WordPress chose: the private one, or why there is none. */
	private static array $diverted = array();

	public static function register(): void {
		add_filter( 'pre_move_uploaded_file', array( self::class, 'divert' ), 1, 4 );
		add_filter( 'wp_handle_upload', array( self::class, 'redirect' ), 1 );
		add_action( 'add_attachment', array( self::class, 'queue' ) );
		add_action( 'pre-upload-ui', array( self::class, 'explain' ) );
	}

	public static function divert( mixed $moved, array $file, string $public_path, ?string $type ): mixed {
		if ( null !== $moved || ! self::is_show( $file['name'], (string) $type ) ) {
			return $moved;
		}
		self::take( $file['tmp_name'], $public_path );
		touch( $public_path ); // WordPress goes on to set its permissions.
		return true;
	}

	/** XML-RPC writes the public file itself, and is first seen here. */
	public static function redirect( array $upload ): array {
		$public_path = $upload['file'] ?? '';
		if ( ! isset( self::$diverted[ $public_path ] ) || filesize( $public_path ) ) {
			if ( ! self::is_show( wp_basename( $public_path ), (string) ( $upload['type'] ?? '' ) ) ) {
				return $upload;
			}
			self::take( $public_path, $public_path );
		}
		wp_delete_file( $public_path );
		$outcome = self::$diverted[ $public_path ];
		return $outcome instanceof Failure ? array( 'error' => esc_html( $outcome->getMessage() ) ) : array( 'file' => $outcome ) + $upload;
	}

	public static function queue( int $id ): void {
		$job = new Job( $id );
		if ( in_array( $job->recording(), self::$diverted, true ) ) {
			$job->queue();
		}
	}

	public static function explain(): void {
		$text = match ( Options::get( 'rule' ) ) {
			/* translators: %s: a word */
			'marked' => sprintf( __( 'Uploading a whole show? Put “%s” in its file name. It is then kept private, and its talk becomes a post. All other audio is public, as it is.', 'radio-splitter' ), Options::get( 'marker' ) ),
			'all'    => __( 'All audio that you upload is taken for a whole show: it is kept private, and its talk becomes a post.', 'radio-splitter' ),
			default  => __( 'Audio that you upload is public, music and all, until you choose “Split this show” in the Media Library’s list.', 'radio-splitter' ),
		};
		printf( '<div class="notice notice-info inline"><p>%s</p></div>', esc_html( $text ) );
	}

	private static function is_show( string $name, string $type ): bool {
		return match ( Options::get( 'rule' ) ) {
			'marked' => preg_match( '#^(audio|video)/#', $type ) && Marker::is_in( $name ),
			'all'    => str_starts_with( $type, 'audio/' ),
			default  => false,
		};
	}

	private static function take( string $file, string $public_path ): void {
		try {
			self::$diverted[ $public_path ] = Vault::take( $file, wp_basename( $public_path ) );
		} catch ( Failure $failure ) {
			self::$diverted[ $public_path ] = $failure;
		}
	}
}
