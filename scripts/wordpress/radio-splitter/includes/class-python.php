<?php
/**
 * Calls `splitter hook`, with a list of arguments and no shell.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Python {
	private const NEEDED = array( 'proc_open', 'proc_close', 'tmpfile', 'getenv' );

	/**
	 * Send a request, and wait for the process to end, or to detach itself.
	 *
	 * @param array    $request The JSON for splitter.
	 * @param resource $answer  The open file that gets its JSON.
	 * @throws Failure If splitter could not be run.
	 */
	public static function call( array $request, $answer ): void {
		self::check_php();
		$python  = Options::get( 'python' );
		$errors  = self::scratch_file();
		$cache   = array( 'XDG_CACHE_HOME' => Options::get( 'folder' ) . '/cache' ); // PHP's user seldom has a home.
		$streams = array( array( 'pipe', 'r' ), $answer, $errors );
		$process = @proc_open( array( $python, '-P', '-m', 'splitter', 'hook' ), $streams, $pipes, '/', $cache + getenv() );
		$status  = 127;
		if ( $process ) {
			@fwrite( $pipes[0], wp_json_encode( $request ) );
			fclose( $pipes[0] );
			$status = proc_close( $process );
		}
		if ( 0 !== $status && ( 127 === $status || ! fstat( $answer )['size'] ) ) {
			rewind( $errors );
			throw new Failure( self::explain( $python, $status, trim( stream_get_contents( $errors ) ) ) );
		}
	}

	/**
	 * An open file that disappears when it is closed.
	 *
	 * @return resource
	 * @throws Failure If PHP may not make one.
	 */
	public static function scratch_file() {
		self::check_php();
		/* translators: %s: a folder */
		return @tmpfile() ?: throw new Failure( sprintf( __( 'PHP cannot make a file in %s. Check that it can be written, and that open_basedir in php.ini includes it.', 'radio-splitter' ), sys_get_temp_dir() ) );
	}

	private static function check_php(): void {
		$disabled = array_filter( self::NEEDED, fn( $name ) => ! function_exists( $name ) );
		if ( $disabled ) {
			/* translators: %s: names of PHP functions */
			throw new Failure( sprintf( __( 'PHP may not run splitter. Take %s out of disable_functions in php.ini.', 'radio-splitter' ), implode( ', ', $disabled ) ) );
		}
	}

	private static function explain( string $python, int $status, string $errors ): string {
		$message = match ( true ) {
			/* translators: %1$s: a path */
			127 === $status => __( '%1$s cannot be started. Check the Python path.', 'radio-splitter' ),
			/* translators: %1$s: a path */
			str_contains( $errors, 'No module named splitter' ) => __( 'The splitter package is not installed for %1$s. Give the Python that it was installed with.', 'radio-splitter' ),
			/* translators: %1$s: a path */
			str_contains( $errors, 'Unknown option: -P' ) => __( '%1$s is older than Python 3.11.', 'radio-splitter' ),
			/* translators: %1$s: a path, %2$s: an error */
			default => __( '%1$s failed: %2$s', 'radio-splitter' ),
		};
		return sprintf( $message, $python, substr( $errors, -300 ) );
	}
}
