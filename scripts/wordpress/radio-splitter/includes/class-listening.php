<?php
/**
 * Lets those who may read a post hear its files while they are private.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Listening {
	public static function register(): void {
		add_action( 'parse_request', array( self::class, 'serve' ), 1 );
		add_filter( 'wp_get_attachment_url', array( self::class, 'url' ), 99, 2 );
		add_filter( 'the_content', fn( $content ) => self::playable( (string) $content, get_post() ), 20 );
		add_filter( 'content_edit_pre', fn( $content, $id ) => self::playable( (string) $content, get_post( $id ) ), 10, 2 );
		add_action( 'rest_api_init', array( self::class, 'add_to_rest' ) );
		add_filter( 'wp_insert_post_data', fn( $data ) => array( 'post_content' => Talk_File::with_public_addresses( $data['post_content'] ) ) + $data, 9 );
	}

	public static function url( string $url, int $id ): string {
		$file = Talk_File::of( $id );
		return $file && ! $file->is_public() ? $file->private_url() : $url;
	}

	/** The block editor reads a post from there. */
	public static function add_to_rest(): void {
		$swap = function ( \WP_REST_Response $response, \WP_Post $post ): \WP_REST_Response {
			if ( isset( $response->data['content']['raw'] ) ) {
				$response->data['content']['raw'] = self::playable( $response->data['content']['raw'], $post );
			}
			return $response;
		};
		foreach ( get_post_types( array( 'public' => true ) ) as $type ) {
			add_filter( "rest_prepare_$type", $swap, 10, 2 );
		}
	}

	public static function serve(): void {
		if ( ! is_string( $_GET[ Talk_File::QUERY ] ?? null ) ) {
			return;
		}
		nocache_headers();
		$file = current( Talk_File::named_in( wp_unslash( $_GET[ Talk_File::QUERY ] ) ) );
		if ( $file && $file->is_public() ) {
			wp_redirect( $file->public_url() );
			exit;
		}
		if ( ! $file || ! self::may_hear( $file ) || ! is_file( $file->file() ) ) {
			wp_die( esc_html__( 'That file is not there, or is not published.', 'radio-splitter' ), 404 );
		}
		self::send( $file->file(), 'audio/mpeg' );
	}

	/** Safari plays nothing from a server that gives no ranges. */
	public static function send( string $file, string $type ): void {
		[ $size, $first ] = array( filesize( $file ), 0 );
		$length           = $size;
		wp_ob_end_flush_all();
		if ( preg_match( '/^bytes=(\d+)-(\d*)$/', $_SERVER['HTTP_RANGE'] ?? '', $range ) ) {
			$last = min( $size - 1, '' === $range[2] ? $size : (int) $range[2] );
			if ( (int) $range[1] <= $last ) {
				[ $first, $length ] = array( (int) $range[1], $last - (int) $range[1] + 1 );
				status_header( 206 );
				header( "Content-Range: bytes $first-$last/$size" );
			}
		}
		header( 'Accept-Ranges: bytes' );
		header( "Content-Type: $type" );
		header( "Content-Disposition: attachment; filename*=UTF-8''" . rawurlencode( wp_basename( $file ) ) );
		header( "Content-Length: $length" );
		stream_copy_to_stream( fopen( $file, 'rb' ), fopen( 'php://output', 'wb' ), $length, $first );
		exit;
	}

	private static function playable( string $content, ?\WP_Post $post ): string {
		return $post && ! Privacy::is_published( $post ) ? Talk_File::with_private_addresses( $content ) : $content;
	}

	private static function may_hear( Talk_File $file ): bool {
		$id = Importer::post_of( $file->show() );
		if ( current_user_can( 'edit_post', $file->id ) || ( $id && current_user_can( 'edit_post', $id ) ) ) {
			return true;
		}
		return $id && Privacy::is_held_by( $file, get_post( $id ) ) && ! Doubts::may_have_music( $id )
			&& ( is_post_publicly_viewable( $id ) ? ! post_password_required( $id ) : current_user_can( 'read_post', $id ) );
	}
}
