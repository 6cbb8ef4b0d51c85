<?php
/**
 * The private folder, outside the web root, where each recording has a subfolder.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Vault {
	/** Why recordings cannot be kept there, or null if they can. */
	public static function problem(): ?string {
		$folder = Options::get( 'folder' );
		if ( self::is_barred( $folder ) ) {
			/* translators: %s: a folder */
			return sprintf( __( 'PHP may not use the private folder %s. Add it to open_basedir in php.ini.', 'radio-splitter' ), $folder );
		}
		if ( self::is_public( $folder ) ) {
			/* translators: %s: a folder */
			return sprintf( __( 'The private folder %s is public: it lies within the website. Choose one outside it.', 'radio-splitter' ), $folder );
		}
		wp_mkdir_p( $folder ); // It fails if another upload was just first, so its answer is no guide.
		if ( ! @is_dir( $folder ) || ! wp_is_writable( $folder ) ) {
			/* translators: %s: a folder */
			return sprintf( __( 'The private folder %s cannot be written. Create it, and give it to the user that runs PHP.', 'radio-splitter' ), $folder );
		}
		return null;
	}

	/**
	 * Move a file in, and return its new path.
	 *
	 * @throws Failure If so, the file is still where it was.
	 */
	public static function take( string $file, string $name ): string {
		$problem = self::problem();
		if ( $problem ) {
			throw new Failure( $problem );
		}
		$folder = realpath( Options::get( 'folder' ) ) . '/' . gmdate( 'Y-m-d-' ) . bin2hex( random_bytes( 6 ) );
		$target = "$folder/$name";
		if ( ! @mkdir( $folder, 0770 ) || ! @rename( $file, $target ) ) {
			throw new Failure( __( 'The show cannot be moved to the private folder. Is the disk full?', 'radio-splitter' ) );
		}
		chmod( $target, 0660 );
		return $target;
	}

	/** PHP warns of a look at a path outside open_basedir, and of no other. */
	private static function is_barred( string $folder ): bool {
		$barred = false;
		set_error_handler(
			function ( int $level, string $message ) use ( &$barred ): bool {
				$barred = $barred || str_contains( $message, 'open_basedir' );
				return true;
			}
		);
		file_exists( $folder );
		restore_error_handler();
		return $barred;
	}

	/** The folder need not exist yet, so links are resolved in the nearest one above it that does. */
	private static function is_public( string $folder ): bool {
		while ( ! @realpath( $folder ) && dirname( $folder ) !== $folder ) {
			$folder = dirname( $folder );
		}
		$roots = array( ABSPATH, WP_CONTENT_DIR, wp_get_upload_dir()['basedir'], $_SERVER['DOCUMENT_ROOT'] ?? '' );
		foreach ( array_filter( array_map( 'realpath', array_filter( $roots ) ) ) as $root ) {
			if ( str_starts_with( trailingslashit( (string) @realpath( $folder ) ), trailingslashit( $root ) ) ) {
				return true;
			}
		}
		return false;
	}
}
