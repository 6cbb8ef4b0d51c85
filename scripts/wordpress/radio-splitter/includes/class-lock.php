<?php
/**
 * Locks between requests. The database frees one if its holder dies.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Lock {
	/** Whether the work was done, which it is not if somebody else has the lock for that long. */
	public static function holding( string $name, int $wait_seconds, callable $work ): bool {
		global $wpdb;
		$lock = 'radio_splitter_' . md5( DB_NAME . $wpdb->prefix . $name );
		if ( ! $wpdb->get_var( $wpdb->prepare( 'SELECT GET_LOCK(%s, %d)', $lock, $wait_seconds ) ) ) {
			return false;
		}
		try {
			$work();
		} finally {
			$wpdb->query( $wpdb->prepare( 'SELECT RELEASE_LOCK(%s)', $lock ) );
		}
		return true;
	}

	/** So that what another request has just written to this post is seen. */
	public static function reread( int $post ): void {
		wp_cache_delete( $post, 'posts' );
		wp_cache_delete( $post, 'post_meta' );
	}
}
