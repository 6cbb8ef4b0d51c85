<?php
/**
 * The settings: their defaults, and what may be stored.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Options {
	public const NAME = 'radio_splitter';

	/** A constant in wp-config.php overrides these, and no screen can then change them. */
	private const CONSTANTS = array(
		'python' => 'RADIO_SPLITTER_PYTHON',
		'folder' => 'RADIO_SPLITTER_FOLDER',
	);

	/** Plugin 1 stored its defaults whenever the form was saved, so these were nobody's choice. */
	private const FIRST_DEFAULTS = array(
		'min_segment' => 20,
		'remove_beds' => false,
	);

	public static function get( string $key ): mixed {
		$constant = self::CONSTANTS[ $key ] ?? '';
		return defined( $constant ) ? constant( $constant ) : self::stored()[ $key ];
	}

	/** On a network, a site's administrator must not choose what the server runs. */
	public static function is_locked( string $key ): bool {
		return isset( self::CONSTANTS[ $key ] )
			&& ( defined( self::CONSTANTS[ $key ] ) || ( is_multisite() && ! is_super_admin() ) );
	}

	/** The "settings" of a request to splitter. What the site has not changed is left to splitter's defaults. */
	public static function for_splitter(): array {
		$chosen = fn( $key ) => self::get( $key ) === self::defaults()[ $key ] ? null : self::get( $key );
		return array_filter(
			array(
				'join'        => true,
				'station'     => wp_specialchars_decode( get_bloginfo( 'name' ), ENT_QUOTES ),
				'min-segment' => $chosen( 'min_segment' ),
				'keep-beds'   => $chosen( 'keep_beds' ),
				'remove-beds' => $chosen( 'remove_beds' ),
				'transcribe'  => $chosen( 'transcribe' ),
				'model'       => $chosen( 'model' ),
				'loudness'    => self::get( 'loudness' ) ? -16 : null,
			),
			fn( $value ) => null !== $value
		);
	}

	public static function sanitize( mixed $input ): array {
		$clean = array( 'format' => 2 ) + self::stored();
		foreach ( self::defaults() as $key => $default ) {
			$value = is_array( $input ) ? $input[ $key ] ?? null : null;
			if ( is_bool( $default ) ) {
				$clean[ $key ] = ! empty( $value );
			} elseif ( is_scalar( $value ) && ! self::is_locked( $key ) ) {
				$value   = is_int( $default ) ? min( absint( $value ), 3600 ) : trim( str_replace( "\0", '', $value ) );
				$problem = self::problem( $key, $value );
				if ( $problem ) {
					add_settings_error( self::NAME, $key, esc_html( $problem ) );
				} else {
					$clean[ $key ] = $value;
				}
			}
		}
		if ( $clean['keep_beds'] && $clean['remove_beds'] ) {
			add_settings_error( self::NAME, 'remove_beds', esc_html__( 'Music beds can be kept or taken out, but not both. That choice is left as it was.', 'radio-splitter' ) );
			return array_intersect_key( self::stored(), array_flip( array( 'keep_beds', 'remove_beds' ) ) ) + $clean;
		}
		return $clean;
	}

	private static function problem( string $key, string|int $value ): ?string {
		return match ( true ) {
			'python' === $key && ! preg_match( '#^(/.*/)?python[\d.]*$#', $value )
				=> __( 'The Python path must be that of a Python, such as /opt/splitter/bin/python.', 'radio-splitter' ),
			'folder' === $key && ( ! str_starts_with( $value, '/' ) || preg_match( '#/\.\.(/|$)#', $value ) )
				=> __( 'The private folder must be a full path.', 'radio-splitter' ),
			'rule' === $key && ! in_array( $value, array( 'marked', 'all', 'none' ), true )
				=> __( 'Choose which uploads are shows.', 'radio-splitter' ),
			'marker' === $key && '' === $value
				=> __( 'The word that marks a show cannot be empty.', 'radio-splitter' ),
			default => null,
		};
	}

	private static function stored(): array {
		$stored = (array) get_option( self::NAME, array() );
		$stored = isset( $stored['format'] ) ? $stored : array_diff_assoc( $stored, self::FIRST_DEFAULTS );
		return $stored + array( 'remove_beds' => empty( $stored['keep_beds'] ) ) + self::defaults();
	}

	private static function defaults(): array {
		return array(
			'python'      => 'python3',
			'folder'      => dirname( ABSPATH ) . '/radio-splitter-private',
			'rule'        => 'marked',
			'marker'      => 'uncut',
			'min_segment' => 5,
			'keep_beds'   => false,
			'remove_beds' => true,
			'loudness'    => false,
			'transcribe'  => false,
			'model'       => '',
			'publish'     => false,
			'delete'      => false,
		);
	}
}
