<?php
/**
 * Keeps a post from being published, by any route, until its doubts are answered.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Gate {
	private const LIVE    = array( 'publish', 'future' );
	private const REFUSED = 'radio_splitter_refused_';

	public static function register(): void {
		add_filter( 'rest_pre_insert_post', array( self::class, 'on_rest' ) );
		add_filter( 'wp_insert_post_data', array( self::class, 'on_saving' ), 99, 2 );
		add_action( 'transition_post_status', array( self::class, 'on_transition' ), 0, 3 );
		add_filter( 'display_post_states', array( self::class, 'label' ), 10, 2 );
		add_action( 'admin_notices', array( self::class, 'tell' ) );
	}

	/** The block editor shows the error. */
	public static function on_rest( mixed $post ): mixed {
		$obstacle = isset( $post->ID, $post->post_status ) ? self::obstacle( $post->ID, $post->post_status, get_post_status( $post->ID ) ) : null;
		return $obstacle ? new \WP_Error( 'radio_splitter_doubts', $obstacle, array( 'status' => 409 ) ) : $post;
	}

	public static function on_saving( array $data, array $given ): array {
		$post     = (int) ( $given['ID'] ?? 0 );
		$obstacle = $post ? self::obstacle( $post, $data['post_status'], (string) get_post_status( $post ) ) : null;
		if ( ! $obstacle ) {
			return $data;
		}
		if ( doing_action( 'wp_ajax_inline-save' ) ) {
			wp_die( esc_html( $obstacle ) ); // Quick Edit shows it.
		}
		self::report( $post, $obstacle );
		return array( 'post_status' => 'draft' ) + $data;
	}

	/** A schedule calls wp_publish_post(), which asks no filter. */
	public static function on_transition( string $status, string $was, \WP_Post $post ): void {
		global $wpdb;
		if ( 'publish' !== $status || 'publish' === $was || ! Importer::show_of( $post->ID ) ) {
			return;
		}
		$obstacle = self::obstacle( $post->ID, $status, $was );
		if ( $obstacle ) {
			$post->post_status = 'draft';
			$wpdb->update( $wpdb->posts, array( 'post_status' => 'draft' ), array( 'ID' => $post->ID ) );
			clean_post_cache( $post->ID );
			self::report( $post->ID, $obstacle );
		} else {
			( new Job( Importer::show_of( $post->ID ) ) )->release();
		}
	}

	public static function label( array $states, \WP_Post $post ): array {
		return Doubts::may_have_music( $post->ID ) ? $states + array( 'radio_splitter' => esc_html__( 'Listen before you publish', 'radio-splitter' ) ) : $states;
	}

	public static function tell(): void {
		foreach ( get_transient( self::REFUSED . get_current_user_id() ) ?: array() as $post => $obstacle ) {
			if ( Doubts::may_have_music( $post ) || Doubts::pending( $post ) ) {
				printf( '<div class="notice notice-warning"><p><a href="%s">%s</a>: %s</p></div>', esc_url( (string) get_edit_post_link( $post ) ), esc_html( get_the_title( $post ) ), esc_html( $obstacle ) );
			}
		}
	}

	private static function obstacle( int $post, string $status, string $was ): ?string {
		$count = count( Doubts::unanswered( $post ) );
		return match ( true ) {
			! in_array( $status, self::LIVE, true ) => null,
			/* translators: %d: a number */
			$count > 0 => sprintf( _n( 'It stays a draft, as it may have music in it. Answer the %d doubt below the post, in the editor.', 'It stays a draft, as it may have music in it. Answer the %d doubts below the post, in the editor.', $count, 'radio-splitter' ), $count ),
			$status !== $was && Doubts::pending( $post ) => __( 'It stays a draft until its audio has been cut again. The box below the post tells when.', 'radio-splitter' ),
			default => null,
		};
	}

	/** To whoever tried, or else to the post's author. */
	private static function report( int $post, string $obstacle ): void {
		if ( defined( 'WP_CLI' ) && WP_CLI ) {
			\WP_CLI::warning( "Post $post: $obstacle" );
		}
		$name = self::REFUSED . ( get_current_user_id() ?: get_post( $post )->post_author );
		set_transient( $name, array( $post => $obstacle ) + ( get_transient( $name ) ?: array() ), WEEK_IN_SECONDS );
	}
}
