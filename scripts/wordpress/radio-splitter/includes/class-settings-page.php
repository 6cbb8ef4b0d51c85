<?php
/**
 * Settings > Radio Splitter.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Settings_Page {
	private const SLUG = 'radio-splitter';
	private const TEST = 'radio_splitter_test';

	public static function register( string $plugin ): void {
		add_filter( "plugin_action_links_$plugin", array( self::class, 'add_link' ) );
		add_action( 'admin_init', array( self::class, 'add_fields' ) );
		add_action( 'admin_menu', fn() => add_options_page( 'Radio Splitter', 'Radio Splitter', 'manage_options', self::SLUG, array( self::class, 'render' ) ) );
	}

	public static function add_link( array $links ): array {
		$link = sprintf( '<a href="%s">%s</a>', esc_url( admin_url( 'options-general.php?page=' . self::SLUG ) ), esc_html__( 'Settings', 'radio-splitter' ) );
		return current_user_can( 'manage_options' ) ? array( 'settings' => $link ) + $links : $links;
	}

	public static function add_fields(): void {
		register_setting( self::SLUG, Options::NAME, array( 'sanitize_callback' => array( Options::class, 'sanitize' ) ) );
		add_settings_section( 'main', '', '__return_null', self::SLUG );
		foreach ( self::fields() as $key => list( $label, $help ) ) {
			add_settings_field( $key, esc_html( $label ), fn() => self::field( $key, $help ), self::SLUG, 'main', array( 'label_for' => $key ) );
		}
	}

	/** WordPress calls this only for a user with the page's capability. */
	public static function render(): void {
		echo '<div class="wrap"><h1>Radio Splitter</h1>';
		if ( isset( $_POST[ self::TEST ] ) && check_admin_referer( self::TEST ) ) {
			foreach ( Setup_Check::findings() as list( $is_fine, $text ) ) {
				printf( '<div class="notice notice-%s"><p>%s</p></div>', $is_fine ? 'success' : 'error', esc_html( $text ) );
			}
		}
		echo '<form method="post"><p>';
		wp_nonce_field( self::TEST );
		submit_button( __( 'Test the set-up', 'radio-splitter' ), 'secondary', self::TEST, false );
		printf( ' %s</p></form><form method="post" action="options.php">', esc_html__( 'This tests the settings as they were last saved.', 'radio-splitter' ) );
		settings_fields( self::SLUG );
		do_settings_sections( self::SLUG );
		submit_button();
		echo '</form></div>';
	}

	private static function field( string $key, string $help ): void {
		$value = Options::get( $key );
		$named = sprintf( 'id="%1$s" name="%2$s[%1$s]" %3$s', esc_attr( $key ), Options::NAME, disabled( Options::is_locked( $key ), true, false ) );
		if ( is_bool( $value ) ) {
			printf( '<label><input type="checkbox" %s %s> %s</label>', $named, checked( $value, true, false ), esc_html( $help ) );
			return;
		}
		if ( 'rule' === $key ) {
			printf( '<select %s>', $named );
			foreach ( self::rules() as $rule => $label ) {
				printf( '<option value="%s" %s>%s</option>', esc_attr( $rule ), selected( $value, $rule, false ), esc_html( $label ) );
			}
			echo '</select>';
		} else {
			$kind = is_int( $value ) ? 'type="number" min="0" class="small-text"' : 'type="text" class="regular-text"';
			printf( '<input %s %s value="%s">', $kind, $named, esc_attr( $value ) );
		}
		$help = Options::is_locked( $key ) ? __( 'Fixed in wp-config.php, or by the network’s administrator.', 'radio-splitter' ) : $help;
		printf( '<p class="description">%s</p>', esc_html( $help ) );
	}

	private static function rules(): array {
		return array(
			'marked' => __( 'Those with the word below in their file name', 'radio-splitter' ),
			'all'    => __( 'All audio', 'radio-splitter' ),
			'none'   => __( 'None', 'radio-splitter' ),
		);
	}

	private static function fields(): array {
		return array(
			'python'      => array( __( 'Python path', 'radio-splitter' ), __( 'The Python that splitter is installed with.', 'radio-splitter' ) ),
			'folder'      => array( __( 'Private folder', 'radio-splitter' ), __( 'Where recordings are kept. It must lie outside the website.', 'radio-splitter' ) ),
			'rule'        => array( __( 'Uploads that are shows', 'radio-splitter' ), __( 'Other uploads are left as they are, and are public.', 'radio-splitter' ) ),
			'marker'      => array( __( 'Word that marks a show', 'radio-splitter' ), __( 'The upload screen tells editors about it.', 'radio-splitter' ) ),
			'min_segment' => array( __( 'Shortest talk', 'radio-splitter' ), __( 'In seconds. Shorter talk is left out.', 'radio-splitter' ) ),
			'keep_beds'   => array( __( 'Talk over music', 'radio-splitter' ), __( 'Keep it: our music beds are licensed for podcasts', 'radio-splitter' ) ),
			'remove_beds' => array( __( 'Music under talk', 'radio-splitter' ), __( 'Take it out, and keep the talk', 'radio-splitter' ) ),
			'loudness'    => array( __( 'Loudness', 'radio-splitter' ), __( 'Bring the talk to −16 LUFS, as podcast directories ask', 'radio-splitter' ) ),
			'transcribe'  => array( __( 'Transcripts', 'radio-splitter' ), __( 'Add the words to the post, and its keywords as tags', 'radio-splitter' ) ),
			'model'       => array( __( 'Whisper model', 'radio-splitter' ), __( 'A Hugging Face name or a folder. Leave it empty for the default.', 'radio-splitter' ) ),
			'publish'     => array( __( 'Publishing', 'radio-splitter' ), __( 'Publish the post at once, unless there is a warning or a doubt', 'radio-splitter' ) ),
			'delete'      => array( __( 'Recordings', 'radio-splitter' ), __( 'Delete a recording for good, once it is split without a warning. One with doubts or lost talk waits until its post is published', 'radio-splitter' ) ),
		);
	}
}
