<?php
/**
 * What splitter was unsure of. Such a show stays a draft, and its edit screen plays each doubt.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Doubts {
	public const META = '_radio_splitter_doubts';

	public static function register(): void {
		add_action( 'add_meta_boxes_post', array( self::class, 'add_box' ) );
		add_action( 'transition_post_status', array( self::class, 'on_publishing' ), 10, 3 );
	}

	/** As they are kept with the post. */
	public static function in_answer( array $answer ): array {
		$is_in   = fn( $doubt ) => fn( $segment ) => $segment['start'] < $doubt['end'] && $doubt['start'] < $segment['end'];
		$as_kept = fn( $doubt ) => array(
			'start'   => $doubt['start'],
			'end'     => $doubt['end'],
			'part'    => array_key_first( array_filter( $answer['segments'], $is_in( $doubt ) ) ),
			'excerpt' => wp_basename( $doubt['excerpt'] ),
		);
		return array_map( $as_kept, $answer['doubtful'] );
	}

	/** Those that still wait for a person. */
	public static function of( int $post ): array {
		return get_post_meta( $post, self::META, true ) ?: array();
	}

	public static function add_box( \WP_Post $post ): void {
		if ( self::of( $post->ID ) ) {
			add_meta_box( 'radio-splitter-doubts', esc_html__( 'Listen before you publish', 'radio-splitter' ), array( self::class, 'box' ), 'post', 'normal', 'high' );
			$notice = wp_json_encode( __( 'This show may have music in it. Listen to its doubts, below the post, before you publish.', 'radio-splitter' ) );
			wp_add_inline_script( 'wp-edit-post', "wp.data.dispatch( 'core/notices' ).createWarningNotice( $notice );" );
		}
	}

	public static function box( \WP_Post $post ): void {
		$job = new Job( Importer::show_of( $post->ID ) );
		printf( '<p>%s</p>', esc_html__( 'splitter was unsure of these moments. If you hear a record in one that is in the post, remove that part and the whole show, or do not publish.', 'radio-splitter' ) );
		foreach ( self::of( $post->ID ) as $number => $doubt ) {
			/* translators: %d: a number */
			$where = null === $doubt['part'] ? __( 'left out', 'radio-splitter' ) : sprintf( __( 'in part %d', 'radio-splitter' ), $doubt['part'] + 1 );
			/* translators: 1: a time, 2: a number, 3: "in part 1" or "left out" */
			$label = sprintf( __( 'At %1$s, for %2$d s, %3$s', 'radio-splitter' ), gmdate( 'G:i:s', (int) $doubt['start'] ), round( $doubt['end'] - $doubt['start'] ), $where );
			printf( '<p>%s', esc_html( $label ) );
			if ( is_file( self::excerpt( $job, $number ) ) && Library::is_allowed( $job->id ) ) {
				printf( '<audio controls preload="none" style="width: 100%%" aria-label="%s" src="%s"></audio>', esc_attr( $label ), esc_url( Library::excerpt_url( $job->id, $number ) ) );
			}
			echo '</p>';
		}
	}

	/** The path of its private file, or nothing. */
	public static function excerpt( Job $job, int $number ): string {
		$name = self::of( (int) Importer::post_of( $job->id ) )[ $number ]['excerpt'] ?? '';
		return $name && $job->state() ? $job->excerpt_folder() . '/' . wp_basename( $name ) : '';
	}

	/** Publishing answers the doubts, so what was kept for them can go. */
	public static function on_publishing( string $status, string $was, \WP_Post $post ): void {
		if ( 'publish' === $status && self::of( $post->ID ) ) {
			delete_post_meta( $post->ID, self::META );
			( new Job( Importer::show_of( $post->ID ) ) )->release();
		}
	}
}
