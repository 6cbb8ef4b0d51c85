<?php
/**
 * Shows in the Media Library: their state, "Split this show", and the private recording.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Library {
	private const SPLIT    = 'radio_splitter_split';
	private const DOWNLOAD = 'radio_splitter_download';

	public static function register(): void {
		add_filter( 'manage_media_columns', fn( $columns ) => $columns + array( 'radio_splitter' => esc_html__( 'Show', 'radio-splitter' ) ) );
		add_action( 'manage_media_custom_column', array( self::class, 'column' ), 10, 2 );
		add_filter( 'attachment_fields_to_edit', array( self::class, 'details' ), 10, 2 );
		add_filter( 'media_row_actions', array( self::class, 'row_actions' ), 10, 2 );
		add_filter( 'bulk_actions-upload', fn( $actions ) => $actions + array( self::SPLIT => esc_html__( 'Split this show', 'radio-splitter' ) ) );
		add_filter( 'handle_bulk_actions-upload', array( self::class, 'split_many' ), 10, 3 );
		add_action( 'admin_post_' . self::SPLIT, array( self::class, 'split_one' ) );
		add_action( 'admin_post_' . self::DOWNLOAD, array( self::class, 'download' ) );
		add_filter( 'wp_get_attachment_url', array( self::class, 'private_url' ), 99, 2 );
		add_action( 'enqueue_block_editor_assets', array( self::class, 'warn_in_blocks' ) );
	}

	public static function column( string $column, int $id ): void {
		if ( 'radio_splitter' === $column ) {
			echo wp_kses_post( self::status( new Job( $id ) ) );
		}
	}

	/** The grid has no columns and no row actions. */
	public static function details( array $fields, \WP_Post $post ): array {
		$html = trim( self::status( new Job( $post->ID ) ) . ' ' . self::split_link( $post->ID ) );
		if ( $html ) {
			$fields['radio_splitter'] = array(
				'label' => esc_html__( 'Show', 'radio-splitter' ),
				'input' => 'html',
				'html'  => "<p>$html</p>",
			);
		}
		return $fields;
	}

	public static function row_actions( array $actions, \WP_Post $post ): array {
		return $actions + array_filter( array( self::SPLIT => self::split_link( $post->ID ) ) );
	}

	public static function split_one(): void {
		self::split( self::requested( self::SPLIT ) );
		wp_safe_redirect( admin_url( 'upload.php?mode=list' ) );
		exit;
	}

	public static function split_many( string $redirect, string $action, array $ids ): string {
		if ( self::SPLIT === $action ) {
			check_admin_referer( 'bulk-media' );
			foreach ( array_filter( array_map( 'absint', $ids ), array( self::class, 'is_allowed' ) ) as $id ) {
				self::split( new Job( $id ) );
			}
		}
		return $redirect;
	}

	/** WordPress would build an address from the private path, and so give that away. */
	public static function private_url( string $url, int $id ): string {
		return ( new Job( $id ) )->state() ? self::url( self::DOWNLOAD, $id ) : $url;
	}

	public static function excerpt_url( int $post, string $key ): string {
		return add_query_arg( 'doubt', $key, self::url( self::DOWNLOAD, $post ) );
	}

	/** A recording, or one of a post's excerpts. */
	public static function download(): void {
		$job  = self::requested( self::DOWNLOAD );
		$key  = is_string( $_GET['doubt'] ?? null ) ? $_GET['doubt'] : null;
		$file = $key ? Doubts::excerpts( $job->id )[ $key ] ?? '' : (string) get_attached_file( $job->id, true );
		if ( ! ( $key || $job->state() ) || ! is_file( $file ) ) {
			wp_die( esc_html__( 'The recording is not there.', 'radio-splitter' ), 404 );
		}
		Listening::send( $file, $key ? 'audio/wav' : 'application/octet-stream' );
	}

	public static function warn_in_blocks(): void {
		$facts = array(
			'action'  => self::DOWNLOAD,
			'warning' => __( 'This is a whole show, with its records, so it is private: visitors would get a dead player. Its talk gets a post of its own.', 'radio-splitter' ),
		);
		enqueue( 'recording', $facts, array( 'wp-components', 'wp-core-data', 'wp-hooks' ) );
	}

	private static function split( Job $job ): void {
		try {
			if ( $job->can_be_queued() ) {
				$job->adopt();
			}
		} catch ( Failure $failure ) {
			wp_die( esc_html( $failure->getMessage() ), '', array( 'back_link' => true ) );
		}
	}

	private static function status( Job $job ): string {
		$names = array(
			'queued'  => __( 'Queued', 'radio-splitter' ),
			'working' => __( 'Working', 'radio-splitter' ),
			'done'    => __( 'Done', 'radio-splitter' ),
			'failed'  => __( 'Failed', 'radio-splitter' ),
		);
		if ( ! $job->state() ) {
			return '';
		}
		$post = Importer::post_of( $job->id );
		$link = $post && 'trash' !== get_post_status( $post ) ? get_edit_post_link( $post ) : null;
		$note = $job->note() . ' ' . match ( true ) {
			$post && 'trash' === get_post_status( $post ) => __( 'Its post is in the trash.', 'radio-splitter' ),
			$post && Doubts::unanswered( $post )          => __( 'It has doubts: listen before you publish.', 'radio-splitter' ),
			default                                       => '',
		};
		return sprintf( '<strong>%s</strong> %s', esc_html( $names[ $job->state() ] ), esc_html( $note ) )
			. ( $link ? sprintf( ' <a href="%s">%s</a>', esc_url( $link ), esc_html__( 'Open the post', 'radio-splitter' ) ) : '' );
	}

	private static function split_link( int $id ): string {
		$job = new Job( $id );
		if ( ! self::is_allowed( $id ) || ! $job->can_be_queued() ) {
			return '';
		}
		$label = $job->state() ? __( 'Try again', 'radio-splitter' ) : __( 'Split this show', 'radio-splitter' );
		return sprintf( '<a href="%s">%s</a>', esc_url( self::url( self::SPLIT, $id ) ), esc_html( $label ) );
	}

	private static function url( string $action, int $id ): string {
		$query = array(
			'action'   => $action,
			'show'     => $id,
			'_wpnonce' => wp_create_nonce( "{$action}_$id" ),
		);
		return add_query_arg( $query, admin_url( 'admin-post.php' ) );
	}

	private static function requested( string $action ): Job {
		$id = absint( $_GET['show'] ?? 0 );
		check_admin_referer( "{$action}_$id" );
		if ( ! self::is_allowed( $id ) ) {
			wp_die( esc_html__( 'You may not do that to this file.', 'radio-splitter' ), 403 );
		}
		return new Job( $id );
	}

	public static function is_allowed( int $id ): bool {
		return current_user_can( 'upload_files' ) && current_user_can( 'edit_post', $id );
	}
}
