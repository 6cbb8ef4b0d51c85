<?php
/**
 * Goes through all that the plugin has made: after an upgrade or an activation, and daily, since a backup may have been restored.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Sweep {
	public const EVENT = 'radio_splitter_sweep';
	public const NEXT  = 'radio_splitter_unswept'; // The ids below this one are still to do.

	private const SECONDS_A_REQUEST = 2;

	public static function register(): void {
		add_action( 'wp_loaded', array( self::class, 'go_on' ) );
		add_action( self::EVENT, array( self::class, 'begin' ) );
	}

	public static function begin(): void {
		delete_option( self::NEXT );
		self::go_on();
	}

	/** The newest come first, as drafts mostly are. */
	public static function go_on(): void {
		global $wpdb;
		$next  = (int) get_option( self::NEXT, PHP_INT_MAX );
		$until = microtime( true ) + self::SECONDS_A_REQUEST;
		$work  = function () use ( $wpdb, $next, $until ): void {
			$query = "SELECT MAX(post_id) FROM $wpdb->postmeta WHERE meta_key IN (%s, %s, %s) AND post_id < %d";
			while ( $next && microtime( true ) < $until ) {
				$next = (int) $wpdb->get_var( $wpdb->prepare( $query, Importer::SHOW, Talk_File::KEY, Job::STATE, $next ) );
				$next && self::put_right( $next );
			}
			update_option( self::NEXT, $next );
			wp_next_scheduled( self::EVENT ) || wp_schedule_event( time() + DAY_IN_SECONDS, 'daily', self::EVENT );
		};
		if ( $next && ! wp_installing() ) {
			Lock::holding( 'sweep', 0, $work );
		}
	}

	private static function put_right( int $id ): void {
		if ( Importer::show_of( $id ) ) {
			self::upgrade( $id );
		} elseif ( Talk_File::of( $id ) ) {
			Privacy::enforce( Talk_File::of( $id ) );
		} else {
			Privacy::set_status( $id, 'private' );
		}
	}

	/** Plugin 1 kept a post's times only in splitter's answer, and its recording's place only in the Media Library. */
	private static function upgrade( int $post ): void {
		if ( Episode::of( $post )->audio || Episode::of( $post )->parts || ( new Job( $post ) )->state() ) {
			return;
		}
		if ( 'publish' === get_post_status( $post ) ) {
			delete_post_meta( $post, Doubts::META ); // There, to publish was to answer them.
		}
		$show    = new Job( Importer::show_of( $post ) );
		$parts   = $show->answer()['segments'] ?? array();
		$texts   = array_combine( array_map( 'wp_basename', array_column( $parts, 'path' ) ), array_column( $parts, 'text' ) );
		$unnamed = array_map( fn( $file ) => ! empty( $texts[ wp_basename( $file->key() ) ] ), Talk_File::of_show( $show->id ) );
		$tags    = array_merge( ...array_map( fn( $part ) => array_slice( $part['keywords'], 0, 4 ), $parts ) );
		$show->recording() && update_post_meta( $post, Job::RECORDING, wp_slash( $show->recording() ) );
		( new Episode( 0, array_map( array( Episode::class, 'part' ), $parts ), $tags, array(), $unnamed ) )->save( $post );
	}
}
