<?php
/**
 * What a post has of its show: the parts, and where each second of the recording is heard.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Episode {
	private const META = '_radio_splitter_episode';

	/**
	 * @param int   $audio    The attachment with all the talk.
	 * @param array $parts    splitter's segments, each with its own `audio` if it has a player.
	 * @param array $tags     Those that came from the transcript.
	 * @param array $outdated The names of the sections that it had before a correction.
	 * @param array $unnamed  For each file that plugin 1 put in the post: whether a transcript follows it.
	 */
	public function __construct( public int $audio = 0, public array $parts = array(), public array $tags = array(), public array $outdated = array(), public array $unnamed = array() ) {}

	public static function of( int $post ): self {
		return new self( ...( get_post_meta( $post, self::META, true ) ?: array() ) );
	}

	public static function part( array $segment ): array {
		return wp_array_slice_assoc( $segment, array( 'start', 'end', 'holes', 'episode_start', 'title', 'text' ) ) + array(
			'holes'         => array(),
			'episode_start' => 0,
			'title'         => null,
		);
	}

	/** For `meta_input`. */
	public function as_meta(): array {
		return array( self::META => get_object_vars( $this ) );
	}

	public function save( int $post ): void {
		update_post_meta( $post, self::META, wp_slash( get_object_vars( $this ) ) );
	}

	/** What it has of a stretch of the recording, in pieces. */
	public function having( array $stretch ): array {
		return $this->pieces( 'start', $stretch['start'], $stretch['end'] );
	}

	/** The same for a stretch of the player with all the talk. */
	public function playing( float $from, float $to ): array {
		return $this->pieces( 'in_whole', $from, $to );
	}

	/** Each has its `start` and `end` in the recording, its `part`, and when it begins `in_part` and `in_whole`. */
	private function pieces( string $clock, float $from, float $to ): array {
		$pieces = array();
		foreach ( $this->parts as $index => $part ) {
			$starts = array( $part['start'], ...array_column( $part['holes'], 'end' ) );
			$ends   = array( ...array_column( $part['holes'], 'start' ), $part['end'] );
			$played = 0;
			foreach ( array_map( null, $starts, $ends ) as [ $start, $end ] ) {
				$at      = 'start' === $clock ? $start : $part['episode_start'] + $played;
				$skipped = max( 0, $from - $at );
				$length  = min( $end - $start, $to - $at ) - $skipped;
				if ( $length > 0.005 ) {
					$pieces[] = array(
						'start'    => round( $start + $skipped, 3 ),
						'end'      => round( $start + $skipped + $length, 3 ),
						'part'     => $index,
						'in_part'  => $played + $skipped,
						'in_whole' => $part['episode_start'] + $played + $skipped,
					);
				}
				$played += $end - $start;
			}
		}
		return $pieces;
	}

	public static function seconds( array ...$stretches ): float {
		return array_sum( array_column( $stretches, 'end' ) ) - array_sum( array_column( $stretches, 'start' ) );
	}

	/** As a player shows it. */
	public static function clock( float $seconds ): string {
		return $seconds < HOUR_IN_SECONDS ? intdiv( (int) $seconds, 60 ) . gmdate( ':s', (int) $seconds ) : gmdate( 'G:i:s', (int) $seconds );
	}
}
