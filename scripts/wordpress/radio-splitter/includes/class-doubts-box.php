<?php
/**
 * The box below a post, where an editor hears the doubts and the lost talk, and answers.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Doubts_Box {
	private const ACTION = 'radio_splitter_doubts';

	public static function register(): void {
		add_action( 'add_meta_boxes_post', array( self::class, 'add' ) );
		add_action( 'wp_ajax_' . self::ACTION, array( self::class, 'respond' ) );
	}

	public static function add( \WP_Post $post ): void {
		if ( Doubts::unanswered( $post->ID ) || Doubts::pending( $post->ID ) || self::can_cut( $post->ID ) ) {
			add_meta_box( 'radio-splitter-doubts', esc_html__( 'Listen before you publish', 'radio-splitter' ), array( self::class, 'render' ), 'post', 'normal', 'high' );
			$facts = self::state( $post->ID ) + array(
				'action'  => self::ACTION,
				'post'    => $post->ID,
				'nonce'   => wp_create_nonce( self::ACTION . $post->ID ),
				'url'     => admin_url( 'admin-ajax.php' ),
				'warning' => __( 'This show may have music in it. Answer its doubts, below the post, before you publish.', 'radio-splitter' ),
				'show'    => __( 'Show them', 'radio-splitter' ),
				'offline' => __( 'The site did not answer. Reload this page to see what is saved.', 'radio-splitter' ),
				'save'    => __( 'Save the post to see its new players and words.', 'radio-splitter' ),
			);
			enqueue( 'doubts', $facts );
		}
	}

	public static function render( \WP_Post $post ): void {
		echo '<p role="alert"></p><p role="status"></p><div data-lists></div>';
		if ( self::can_cut( $post->ID ) ) {
			printf(
				'<p data-stretch>%s <label>%s <input size="7" placeholder="1:05" data-from></label> <label>%s <input size="7" placeholder="1:12.5" data-to></label> <button type="button" class="button">%s</button></p>',
				esc_html__( 'Do you hear a record anywhere else? Give its times in the post’s first player.', 'radio-splitter' ),
				esc_html__( 'From', 'radio-splitter' ),
				esc_html__( 'to', 'radio-splitter' ),
				esc_html__( 'Cut that', 'radio-splitter' )
			);
		}
	}

	/** Takes an answer, if there is one, and gives the box as it is now. The page need not wait for WP-Cron. */
	public static function respond(): void {
		$given = array_filter( wp_unslash( $_POST ), 'is_string' );
		$post  = absint( $given['post'] ?? 0 );
		check_ajax_referer( self::ACTION . $post, 'nonce' );
		if ( ! current_user_can( 'edit_post', $post ) || ! Importer::show_of( $post ) ) {
			wp_die( '', 403 );
		}
		$reply = array();
		try {
			self::take( $post, $given );
		} catch ( Failure $failure ) {
			$reply['error'] = $failure->getMessage();
		}
		Queue::turn();
		Lock::reread( $post );
		if ( isset( $given['content'] ) ) {
			$reply['content'] = Talk_File::with_private_addresses( Sections::renewed( $given['content'], Episode::of( $post ) ) );
		}
		wp_send_json( $reply + self::state( $post ) );
	}

	private static function take( int $post, array $given ): void {
		$stretch = ( Doubts::of( $post ) + Doubts::lost( $post ) + Doubts::answers( $post ) )[ $given['key'] ?? '' ] ?? null;
		if ( $stretch && in_array( $given['is'] ?? '', array( 'talk', 'music' ), true ) ) {
			Doubts::answer( $post, $stretch, $given['is'], $given['was'] ?? '' );
		} elseif ( isset( $given['from'], $given['to'] ) ) {
			self::cut( $post, self::seconds( $given['from'] ), self::seconds( $given['to'] ), (int) ( $given['audio'] ?? 0 ) );
		} elseif ( isset( $given['again'] ) ) {
			( new Job( $post ) )->queue_if_due();
		}
	}

	/** @param int $audio The attachment that the editor was hearing. */
	private static function cut( int $post, float $from, float $to, int $audio ): void {
		$episode = Episode::of( $post );
		if ( $audio !== $episode->audio ) {
			throw new Failure( __( 'The show has just been cut again, so its times have changed. Listen again.', 'radio-splitter' ) );
		}
		$pieces = array_filter( $episode->playing( $from, $to ), fn( $piece ) => Episode::seconds( $piece ) > 0.1 );
		foreach ( $pieces ?: throw new Failure( __( 'The show has no sound between those times.', 'radio-splitter' ) ) as $piece ) {
			Doubts::answer( $post, $piece, 'music', 'talk' );
		}
	}

	private static function seconds( string $time ): float {
		if ( ! preg_match( '/^(\d+:){0,2}\d+([.,]\d+)?$/', trim( $time ) ) ) {
			throw new Failure( __( 'Write times as the player shows them, such as 1:05.', 'radio-splitter' ) );
		}
		return array_reduce( explode( ':', strtr( trim( $time ), ',', '.' ) ), fn( $sum, $each ) => 60 * $sum + (float) $each, 0 );
	}

	private static function can_cut( int $post ): bool {
		return Importer::show_of( $post ) && @is_file( ( new Job( $post ) )->recording() );
	}

	private static function state( int $post ): array {
		$job    = new Job( $post );
		$faults = Privacy::faults( Talk_File::of_show( Importer::show_of( $post ) ) );
		$status = match ( true ) {
			$job->is_busy()                       => __( 'The show is being cut again. You can go on.', 'radio-splitter' ),
			(bool) Doubts::pending( $post )       => __( 'The show could not be cut again.', 'radio-splitter' ) . ' ' . $job->note(),
			(bool) Doubts::unanswered( $post )    => '',
			default                               => __( 'No doubt is open.', 'radio-splitter' ) . ' ' . $job->note(),
		};
		return array(
			'html'      => self::lists( $post ),
			'status'    => trim( implode( ' ', array( $status, ...$faults ) ) ),
			'audio'     => Episode::of( $post )->audio,
			'isBusy'    => $job->is_busy(),
			'hasDoubts' => (bool) Doubts::unanswered( $post ),
		);
	}

	private static function lists( int $post ): string {
		[ $doubts, $lost, $answers ] = array( Doubts::of( $post ), Doubts::lost( $post ), Doubts::answers( $post ) );
		$either                      = array(
			'music' => __( 'It is music: cut it', 'radio-splitter' ),
			'talk'  => __( 'It is talk', 'radio-splitter' ),
		);
		$keeping                     = array(
			'talk'  => __( 'Keep it', 'radio-splitter' ),
			'music' => __( 'Leave it out', 'radio-splitter' ),
		);
		$has_failed                  = Doubts::pending( $post ) && ! ( new Job( $post ) )->is_busy();
		return ( $has_failed ? sprintf( '<p><button type="button" class="button" data-again="1">%s</button></p>', esc_html__( 'Try again', 'radio-splitter' ) ) : '' )
			. self::list( $post, __( 'splitter was unsure of these moments', 'radio-splitter' ), $doubts, $either )
			. self::list( $post, __( 'Talk that was left out', 'radio-splitter' ), $lost, $keeping )
			. self::list( $post, __( 'Other stretches', 'radio-splitter' ), array_diff_key( $answers, $doubts, $lost ), $either );
	}

	private static function list( int $post, string $heading, array $stretches, array $buttons ): string {
		[ $answers, $excerpts, $rows ] = array( Doubts::answers( $post ), Doubts::excerpts( $post ), '' );
		foreach ( $stretches as $key => $stretch ) {
			[ $label, $was ] = array( self::place( Episode::of( $post ), $stretch ), $answers[ $key ]['is'] ?? '' );
			$rows           .= sprintf( '<li role="group" aria-label="%s" style="display: flex; flex-wrap: wrap; align-items: center; gap: 8px"><span style="flex: 1 1 18em">%s</span>', esc_attr( $label ), esc_html( $label ) );
			if ( @is_file( $excerpts[ $key ] ?? '' ) ) {
				$rows .= sprintf( '<audio controls preload="none" style="max-width: 100%%" aria-label="%s" src="%s"></audio>', esc_attr( $label ), esc_url( Library::excerpt_url( $post, $key ) ) );
			}
			foreach ( $buttons as $is => $text ) {
				$rows .= sprintf(
					'<button type="button" class="button%s" aria-pressed="%s" data-key="%s" data-is="%s" data-was="%s">%s</button>',
					$is === $was ? ' button-primary' : '',
					$is === $was ? 'true' : 'false',
					esc_attr( $key ),
					$is,
					esc_attr( $was ),
					esc_html( $text )
				);
			}
			$rows .= '</li>';
		}
		return $rows ? sprintf( '<h3>%s</h3><ul>%s</ul>', esc_html( $heading ), $rows ) : '';
	}

	private static function place( Episode $episode, array $stretch ): string {
		$pieces = $episode->having( $stretch );
		$facts  = array( number_format_i18n( Episode::seconds( $stretch ), 1 ), Episode::clock( $stretch['start'] ) );
		if ( ! $pieces ) {
			/* translators: 1: a number, 2: a time */
			return vsprintf( $episode->parts || ! isset( $stretch['part'] ) ? __( '%1$s s that are not in the post (at %2$s in the recording)', 'radio-splitter' ) : __( '%1$s s, at %2$s in the recording', 'radio-splitter' ), $facts );
		}
		$heard = Episode::seconds( ...$pieces );
		/* translators: 1: a number, 2: a smaller number */
		$length = $heard > Episode::seconds( $stretch ) - 0.1 ? __( '%1$s s', 'radio-splitter' ) : __( '%1$s s, of which %2$s s are in the post', 'radio-splitter' );
		/* translators: 1: a length, 2: a time, 3: a number, 4: a time */
		$text = count( $episode->parts ) > 1 ? __( '%1$s, at %2$s in part %3$d (%4$s in the whole show)', 'radio-splitter' ) : __( '%1$s, at %2$s in part %3$d', 'radio-splitter' );
		return sprintf( $text, sprintf( $length, $facts[0], number_format_i18n( max( 0.1, $heard ), 1 ) ), Episode::clock( $pieces[0]['in_part'] ), $pieces[0]['part'] + 1, Episode::clock( $pieces[0]['in_whole'] ) );
	}
}
