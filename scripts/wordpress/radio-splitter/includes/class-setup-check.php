<?php
/**
 * What "Test the set-up" looks at.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Setup_Check {
	private const SHOW_BYTES = 128 * MB_IN_BYTES; // Two hours at 128 kbit/s.

	/** Each finding is a pair: whether all is well, and a sentence. */
	public static function findings(): array {
		$folder = Vault::problem();
		$limit  = wp_max_upload_size() ?: PHP_INT_MAX;
		return array(
			self::python(),
			array( ! $folder, $folder ?? __( 'The private folder can be written, and lies outside the website.', 'radio-splitter' ) ),
			$limit >= self::SHOW_BYTES
				? array( true, __( 'The upload limit is enough for a two-hour show.', 'radio-splitter' ) )
				/* translators: %s: a size */
				: array( false, sprintf( __( 'The upload limit of %s is too low: a two-hour show needs 128 MB. Raise upload_max_filesize and post_max_size in php.ini.', 'radio-splitter' ), size_format( $limit ) ) ),
		);
	}

	private static function python(): array {
		$file = tmpfile();
		try {
			Python::call( array( 'check' => true ), $file );
		} catch ( Failure $failure ) {
			return array( false, $failure->getMessage() );
		}
		rewind( $file );
		$answer = json_decode( stream_get_contents( $file ), true );
		if ( ! isset( $answer['version'] ) ) {
			return array( false, $answer['error'] ?? __( 'That Python gave no answer.', 'radio-splitter' ) );
		}
		if ( Options::get( 'transcribe' ) && ! $answer['transcribe'] ) {
			return array( false, __( 'Transcripts need splitter to be installed with its transcribe extra.', 'radio-splitter' ) );
		}
		/* translators: %s: a version */
		return array( true, sprintf( __( 'splitter %s and its ffmpeg are working.', 'radio-splitter' ), $answer['version'] ) );
	}
}
