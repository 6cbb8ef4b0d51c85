<?php
/**
 * What "Test the set-up" looks at.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Setup_Check {
	private const OLDEST     = '2.0.0'; // The first splitter whose answers have all that the plugin reads.
	private const SHOW_BYTES = 128 * MB_IN_BYTES; // Two hours at 128 kbit/s.
	private const OFFLOADERS = '/offload|\bs3\b|stateless|media.cloud|ilab-media|cloudinary|infinite.uploads|(azure|cloud).storage|spaces.sync/i';

	/** Each finding is a pair: whether all is well, and a sentence. */
	public static function findings(): array {
		$folder = Vault::problem();
		$limit  = wp_max_upload_size() ?: PHP_INT_MAX;
		return array(
			self::python(),
			...self::offloaders(),
			array( ! $folder, $folder ?? __( 'The private folder can be written, and lies outside the website.', 'radio-splitter' ) ),
			$limit >= self::SHOW_BYTES
				? array( true, __( 'The upload limit is enough for a two-hour show.', 'radio-splitter' ) )
				/* translators: %s: a size */
				: array( false, sprintf( __( 'The upload limit of %s is too low: a two-hour show needs 128 MB. Raise upload_max_filesize and post_max_size in php.ini.', 'radio-splitter' ), size_format( $limit ) ) ),
		);
	}

	/** Such a plugin copies each upload to a bucket, perhaps before the show is made private. */
	private static function offloaders(): array {
		$findings = array();
		foreach ( get_plugins() as $file => $plugin ) {
			if ( is_plugin_active( $file ) && preg_match( self::OFFLOADERS, "$file {$plugin['Name']}" ) ) {
				/* translators: %s: a plugin's name */
				$findings[] = array( false, sprintf( __( '%s copies uploads to other storage, and can leave a public copy of a whole show there. Exclude audio in its settings, or deactivate it.', 'radio-splitter' ), $plugin['Name'] ) );
			}
		}
		return $findings;
	}

	private static function python(): array {
		try {
			$file    = Python::scratch_file();
			$request = array(
				'check'    => true,
				'settings' => Options::for_splitter(),
			);
			Python::call( $request, $file );
		} catch ( Failure $failure ) {
			return array( false, $failure->getMessage() );
		}
		rewind( $file );
		$answer = json_decode( stream_get_contents( $file ), true );
		if ( ! isset( $answer['version'] ) ) {
			return array( false, $answer['error'] ?? __( 'That Python gave no answer.', 'radio-splitter' ) );
		}
		if ( version_compare( $answer['version'], self::OLDEST, '<' ) ) {
			/* translators: 1: a version, 2: a later version */
			return array( false, sprintf( __( 'splitter %1$s is too old. This plugin needs splitter %2$s or later.', 'radio-splitter' ), $answer['version'], self::OLDEST ) );
		}
		if ( Options::get( 'transcribe' ) && ! $answer['transcribe'] ) {
			return array( false, __( 'Transcripts need splitter to be installed with its transcribe extra.', 'radio-splitter' ) );
		}
		/* translators: %s: a version */
		return array( true, sprintf( __( 'splitter %s and its ffmpeg are working.', 'radio-splitter' ), $answer['version'] ) );
	}
}
