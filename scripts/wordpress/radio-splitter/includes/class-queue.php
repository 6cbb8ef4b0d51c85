<?php
/**
 * Runs the jobs one at a time. Each turn of WP-Cron only looks in, and so is over in moments.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Queue {
	public const EVENT = 'radio_splitter_turn';

	private const WAIT_SECONDS = 15;

	public static function register(): void {
		add_action( self::EVENT, array( self::class, 'turn' ) );
		// WP-Cron keeps all events in one option, so requests at the same moment can lose one.
		add_action( 'load-upload.php', fn() => self::is_busy() && self::wake() );
	}

	public static function wake(): void {
		self::schedule( 0 );
	}

	public static function turn(): void {
		if ( ! self::is_busy() ) {
			return;
		}
		self::schedule( self::WAIT_SECONDS ); // First, in case PHP dies in this turn.
		Lock::holding( '', 0, fn() => self::advance() );
	}

	private static function advance(): void {
		while ( $job = self::first( 'working' ) ?? self::first( 'queued' ) ) {
			try {
				if ( $job->is_running() ) {
					return;
				}
				'working' === $job->state() ? $job->finish() : $job->start();
			} catch ( Failure $failure ) {
				$job->set( 'failed', $failure->getMessage() );
			}
		}
	}

	private static function is_busy(): bool {
		return self::first( 'working' ) || self::first( 'queued' );
	}

	/** Past every cache, as another request may have just changed it. */
	private static function first( string $state ): ?Job {
		global $wpdb;
		$query = "SELECT MIN(post_id) FROM $wpdb->postmeta WHERE meta_key = %s AND meta_value = %s";
		$id    = (int) $wpdb->get_var( $wpdb->prepare( $query, Job::STATE, $state ) );
		Lock::reread( $id );
		return $id ? new Job( $id ) : null;
	}

	private static function schedule( int $seconds ): void {
		if ( ! wp_next_scheduled( self::EVENT ) ) {
			wp_schedule_single_event( time() + $seconds, self::EVENT );
		}
	}
}
