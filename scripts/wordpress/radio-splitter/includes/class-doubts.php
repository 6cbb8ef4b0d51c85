<?php
/**
 * What splitter was unsure of, the talk that it left out, and what editors have said of them.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Doubts {
	public const META = '_radio_splitter_doubts';

	private const LOST           = '_radio_splitter_lost';
	private const ANSWERS        = '_radio_splitter_answers';
	private const SLIVER_SECONDS = 0.1; // splitter cuts and keeps nothing shorter.

	/** As they are kept with the post. */
	public static function as_meta( array $answer ): array {
		$as_kept = fn( $note ) => array(
			'start'   => $note['start'],
			'end'     => $note['end'],
			'excerpt' => wp_basename( $note['excerpt'] ),
		);
		return array(
			self::META => array_map( $as_kept, $answer['doubtful'] ),
			self::LOST => array_map( $as_kept, $answer['lost'] ?? array() ),
		);
	}

	/** The earlier ones stay, so that none goes unanswered and an answer can be changed. */
	public static function renew( int $post, array $answer ): void {
		foreach ( self::as_meta( $answer ) as $meta => $notes ) {
			$earlier = self::listed( $post, $meta );
			$is_new  = fn( $note ) => ! array_filter( $earlier, fn( $old ) => $old['start'] - self::SLIVER_SECONDS < $note['start'] && $note['end'] < $old['end'] + self::SLIVER_SECONDS );
			update_post_meta( $post, $meta, wp_slash( array( ...array_values( $earlier ), ...array_filter( $notes, $is_new ) ) ) );
		}
	}

	/** By their keys, as are all lists of them. */
	public static function of( int $post ): array {
		return self::listed( $post, self::META );
	}

	public static function lost( int $post ): array {
		return self::listed( $post, self::LOST );
	}

	/** Each says what a stretch `is`, which is talk or music, and whether the post has been made to agree: `is_done`. */
	public static function answers( int $post ): array {
		return self::listed( $post, self::ANSWERS );
	}

	public static function unanswered( int $post ): array {
		return array_diff_key( self::of( $post ), self::answers( $post ) );
	}

	public static function pending( int $post ): array {
		return array_filter( self::answers( $post ), fn( $answer ) => ! $answer['is_done'] );
	}

	public static function may_have_music( int $post ): bool {
		return self::unanswered( $post ) || in_array( 'music', array_column( self::pending( $post ), 'is' ), true );
	}

	/** The files that the post's players need, by their keys. */
	public static function excerpts( int $post ): array {
		$folder = ( new Job( $post ) )->excerpt_folder();
		return array_map( fn( $note ) => "$folder/" . wp_basename( $note['excerpt'] ), $folder ? self::of( $post ) + self::lost( $post ) : array() );
	}

	/** The "keep" and "cut" of a request to splitter. */
	public static function for_splitter( int $post ): array {
		$said = fn( $is ) => array_values( wp_list_filter( self::answers( $post ), array( 'is' => $is ) ) );
		return array(
			'keep' => $said( 'talk' ),
			'cut'  => $said( 'music' ),
		);
	}

	/**
	 * A second click changes nothing.
	 *
	 * @param string $was The answer that the editor's page showed, if any.
	 * @throws Failure If somebody else has answered otherwise meanwhile.
	 */
	public static function answer( int $post, array $stretch, string $is, string $was ): void {
		$job    = new Job( $post );
		$change = function ( array $answers ) use ( $post, $job, $stretch, $is, $was ): array {
			$key = self::key( $stretch );
			$now = $answers[ $key ]['is'] ?? '';
			if ( ! in_array( $now, array( '', $is, $was ), true ) ) {
				throw new Failure( __( 'Somebody has just answered that otherwise. Their answer is shown now.', 'radio-splitter' ) );
			}
			$answer = array(
				'start'   => $stretch['start'],
				'end'     => $stretch['end'],
				'is'      => $is,
				'is_done' => ! $job->is_busy() && self::agrees( $post, $stretch, $is ),
			);
			return $now === $is ? $answers : array( $key => $answer ) + $answers;
		};
		self::change_answers( $post, $change );
		Privacy::enforce_for( $post );
		$job->queue_if_due();
	}

	public static function note_as_done( int $post, array $request ): void {
		$change = function ( array $answers ) use ( $request ): array {
			foreach ( array( ...$request['keep'] ?? array(), ...$request['cut'] ?? array() ) as $done ) {
				if ( ( $answers[ self::key( $done ) ]['is'] ?? '' ) === $done['is'] ) {
					$answers[ self::key( $done ) ]['is_done'] = true;
				}
			}
			return $answers;
		};
		self::change_answers( $post, $change );
	}

	/** Whether there is nothing to do. If nobody knows where the recording is, no more talk can be had. */
	private static function agrees( int $post, array $stretch, string $is ): bool {
		$episode = Episode::of( $post );
		$pieces  = $episode->having( $stretch );
		$lacks   = Episode::seconds( $stretch ) - Episode::seconds( ...$pieces );
		return 'music' === $is ? $episode->parts && ! $pieces : $lacks <= self::SLIVER_SECONDS || ! ( new Job( $post ) )->recording();
	}

	private static function change_answers( int $post, callable $change ): void {
		$save = function () use ( $post, $change ): void {
			Lock::reread( $post );
			$answers = $change( self::answers( $post ) );
			$answers && update_post_meta( $post, self::ANSWERS, array_values( $answers ) );
		};
		if ( ! Lock::holding( "answers $post", 20, $save ) ) {
			throw new Failure( __( 'The site is busy, and the answer was not saved. Try again.', 'radio-splitter' ) );
		}
	}

	private static function listed( int $post, string $meta ): array {
		$notes = get_post_meta( $post, $meta, true ) ?: array();
		usort( $notes, fn( $one, $other ) => $one['start'] <=> $other['start'] );
		return array_combine( array_map( array( self::class, 'key' ), $notes ), $notes );
	}

	private static function key( array $stretch ): string {
		return sprintf( '%.3F-%.3F', $stretch['start'], $stretch['end'] );
	}
}
