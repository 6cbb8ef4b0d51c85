<?php
/**
 * The blocks of a post. Those of one section share a class that is named after its sound, so a correction replaces only what it changes.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Sections {
	public const MOST_PLAYERS = 4; // With more parts, the episode's chapters serve alone.

	private const BLOCK = '#<!-- wp:(heading|audio|paragraph) \{[^>]*?\bsplitter-([0-9a-f]{10}|gone)\b[^>]*-->.*?<!-- /wp:\1 -->\s*#s';

	public static function register(): void {
		// A page that was opened before a correction still has the old players and words.
		add_filter( 'wp_insert_post_data', array( self::class, 'on_saving' ), 10, 2 );
		add_filter( 'the_content', array( self::class, 'add_script' ) );
	}

	public static function on_saving( array $data, array $given ): array {
		$post = (int) ( $given['ID'] ?? 0 );
		return Importer::show_of( $post ) ? array( 'post_content' => wp_slash( self::renewed( wp_unslash( $data['post_content'] ), Episode::of( $post ) ) ) ) + $data : $data;
	}

	public static function add_script( mixed $content ): mixed {
		if ( str_contains( (string) $content, '.mp3#t=' ) ) {
			enqueue( 'chapters' );
		}
		return $content;
	}

	/** The blocks of each, by its name. */
	public static function of( Episode $episode ): array {
		if ( ! $episode->audio ) {
			return array();
		}
		$sections = array();
		$chapters = array();
		$is_one   = 1 === count( $episode->parts );
		$url      = (string) Talk_File::of( $episode->audio )?->public_url();
		foreach ( $episode->parts as $index => $part ) {
			$title      = self::text( $part['title'] ?? self::numbered( $index + 1 ) );
			$chapters[] = sprintf( '<a href="%s#t=%s">%s</a> %s', esc_url( $url ), round( (float) $part['episode_start'], 2 ), Episode::clock( (float) $part['episode_start'] ), $title );
			if ( $part['audio'] || '' !== $part['text'] ) {
				$sections += self::section( array( $is_one, $part['start'], $part['end'], $part['holes'], $part['text'] ), $title, $part['audio'], self::text( $part['text'] ) );
			}
		}
		return $is_one ? $sections : self::section( array(), self::text( __( 'The whole show', 'radio-splitter' ) ), $episode->audio, implode( '<br>', $chapters ) ) + $sections;
	}

	/** With the present sections in place of outdated ones. All else stays as the editor left it. */
	public static function renewed( string $content, Episode $episode ): string {
		if ( ! $episode->outdated ) {
			return $content;
		}
		$marked = self::with_unnamed_marked( $content, $episode );
		$due    = self::of( $episode );
		preg_match_all( self::BLOCK, $marked, $found );
		$there = array_intersect( $found[2], array( ...array_keys( $due ), ...$episode->outdated ) );
		if ( ! array_intersect( $there, $episode->outdated ) ) {
			return $content;
		}
		[ $all, $left ] = array( $due, count( $there ) );
		$renew          = function ( array $block ) use ( &$due, &$left, $all, $there ): string {
			[ $html, , $name ] = $block;
			if ( ! in_array( $name, $there, true ) ) {
				return $html;
			}
			$before = '';
			while ( $due && ! in_array( (string) array_key_first( $due ), $there, true ) && ( isset( $due[ $name ] ) || ! isset( $all[ $name ] ) ) ) {
				$before .= array_shift( $due );
			}
			unset( $due[ $name ] );
			return $before . ( isset( $all[ $name ] ) ? self::renumbered( $html, $all[ $name ] ) : '' ) . ( --$left ? '' : implode( $due ) );
		};
		return preg_replace_callback( self::BLOCK, $renew, $marked );
	}

	/** Text that is no HTML, no shortcode and no address to embed. */
	public static function text( string $text ): string {
		return str_replace( array( '[', ']', '://' ), array( '&#91;', '&#93;', '&#58;//' ), _wp_specialchars( $text ) );
	}

	public static function numbered( int|string $number ): string {
		/* translators: %d: a number */
		return str_replace( '%d', (string) $number, __( 'Part %d', 'radio-splitter' ) );
	}

	/** The transcript goes into the post itself, as that is where WordPress searches. */
	private static function section( array $sound, string $heading, int $audio, string $paragraph ): array {
		$name   = 'a' . substr( md5( wp_json_encode( array( $sound, $audio ) ) ), 0, 9 ); // PHP would make a key of digits a number.
		$class  = array( 'className' => "splitter-$name" );
		$url    = Talk_File::of( $audio )?->public_url();
		$player = sprintf( '<figure class="wp-block-audio splitter-%s"><audio controls src="%s"></audio></figure>', $name, esc_url( (string) $url ) );
		$blocks = array(
			get_comment_delimited_block_content( 'core/heading', $class, "<h2 class=\"splitter-$name\">$heading</h2>" ),
			$url ? get_comment_delimited_block_content( 'core/audio', array( 'id' => $audio ) + $class, $player ) : '',
			'' === $paragraph ? '' : get_comment_delimited_block_content( 'core/paragraph', $class, "<p class=\"splitter-$name\">$paragraph</p>" ),
		);
		return array( $name => implode( "\n\n", array_filter( $blocks ) ) . "\n\n" );
	}

	/** A heading that the editor has left as "Part 2" gets the part's present number. */
	private static function renumbered( string $block, string $section ): string {
		$heading = '#>' . str_replace( 'NUMBER', '\d+', preg_quote( self::text( self::numbered( 'NUMBER' ) ), '#' ) ) . '</h2>#';
		return preg_match( $heading, $section, $now ) ? preg_replace_callback( $heading, fn() => $now[0], $block ) : $block;
	}

	/** Plugin 1 wrote a heading, a player and perhaps a transcript for each file, with no class. */
	private static function with_unnamed_marked( string $content, Episode $episode ): string {
		$block = fn( $kind, $start = '' ) => "(?:<!-- wp:$kind $start(?:[^<]++|<(?!!-- /wp:))*+<!-- /wp:$kind -->\s*)";
		foreach ( $episode->unnamed as $audio => $has_text ) {
			$section = $block( 'heading' ) . '?' . $block( 'audio', "\{\"id\":$audio\b" ) . ( $has_text ? $block( 'paragraph' ) . '?' : '' );
			$content = preg_replace( "#$section#", '<!-- wp:audio {splitter-gone} --><!-- /wp:audio -->', $content );
		}
		return $content;
	}
}
