<?php
/**
 * Finds the word that marks a show, however its case, accents and spaces are spelled.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Marker {
	private const GAP = '[\s\p{Z}\p{Pd}_.+\'’]';

	public static function is_in( string $name ): bool {
		$name = self::unicode( rawurldecode( $name ) );
		return (bool) preg_match( '/' . self::pattern( $name ) . '/iu', $name );
	}

	public static function removed_from( string $name ): string {
		$name = self::unicode( $name );
		$bare = preg_replace( '/[-_ ]*' . self::pattern( $name ) . '/iu', '', $name );
		return preg_replace( '/^[-_. ]+|[-_. ]+$/', '', $bare ) ?: 'show';
	}

	/** Each letter of the marker stands for those of the name that may be the same. */
	private static function pattern( string $name ): string {
		preg_match_all( '/\X/u', $name, $spelled );
		preg_match_all( '/' . self::GAP . '+|\X/u', Options::get( 'marker' ), $marker );
		$pattern = '';
		foreach ( $marker[0] as $place => $letter ) {
			if ( preg_match( '/^' . self::GAP . '/u', $letter ) ) {
				$pattern .= self::GAP . ( 0 < $place && $place < count( $marker[0] ) - 1 ? '*' : '+' );
				continue;
			}
			$same = array_filter( array_unique( $spelled[0] ), fn( $each ) => self::may_be( $letter, $each ) );
			// WordPress spells ü as ue in the file names of a German site.
			$same     = array( ...$same, $letter, self::bare( $letter ), remove_accents( $letter ) );
			$pattern .= '(?:' . implode( '|', array_map( fn( $each ) => preg_quote( $each, '/' ), $same ) ) . ')[\x{300}-\x{36F}]*';
		}
		return $pattern;
	}

	/**
	 * macOS writes й or ガ as a letter and a mark. PHP may lack the tables that join them, so a letter
	 * with a mark passes for any whole one of its script. That errs on the private side.
	 */
	private static function may_be( string $one, string $other ): bool {
		$letter = '[\p{Cyrillic}\p{Greek}\p{Hiragana}\p{Katakana}]';
		return preg_match( '/^' . preg_quote( self::bare( $one ), '/' ) . '$/iu', self::bare( $other ) )
			|| preg_match( "/^$letter(\p{M}+ $letter| $letter\p{M}+)$/u", "$one $other" );
	}

	private static function bare( string $letter ): string {
		$letter = preg_replace_callback( '/[\x{AC00}-\x{D7A3}]/u', array( self::class, 'jamo' ), $letter );
		return remove_accents( preg_replace( '/(?<=.)[\x{300}-\x{36F}]/u', '', $letter ), 'en_US' );
	}

	/** The pieces of a Korean syllable, by section 3.12 of the Unicode Standard. */
	private static function jamo( array $syllable ): string {
		$index = unpack( 'n', iconv( 'UTF-8', 'UTF-16BE', $syllable[0] ) )[1] - 0xAC00;
		$final = $index % 28 ? array( 0x11A7 + $index % 28 ) : array();
		return iconv( 'UTF-16BE', 'UTF-8', pack( 'n*', 0x1100 + intdiv( $index, 588 ), 0x1161 + intdiv( $index % 588, 28 ), ...$final ) );
	}

	private static function unicode( string $name ): string {
		return preg_match( '//u', $name ) ? $name : iconv( 'ISO-8859-1', 'UTF-8', $name );
	}
}
