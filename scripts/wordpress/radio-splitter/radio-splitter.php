<?php
/**
 * Plugin Name:       Radio Splitter
 * Description:       Turns an uploaded radio show into a post with its talk, and keeps the recording with the music private.
 * Version:           2.0.0
 * Requires at least: 6.1
 * Requires PHP:      8.0
 * Text Domain:       radio-splitter
 * Update URI:        false
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

require_once __DIR__ . '/includes/class-doubts-box.php';
require_once __DIR__ . '/includes/class-doubts.php';
require_once __DIR__ . '/includes/class-episode.php';
require_once __DIR__ . '/includes/class-failure.php';
require_once __DIR__ . '/includes/class-gate.php';
require_once __DIR__ . '/includes/class-importer.php';
require_once __DIR__ . '/includes/class-job.php';
require_once __DIR__ . '/includes/class-library.php';
require_once __DIR__ . '/includes/class-listening.php';
require_once __DIR__ . '/includes/class-lock.php';
require_once __DIR__ . '/includes/class-marker.php';
require_once __DIR__ . '/includes/class-options.php';
require_once __DIR__ . '/includes/class-privacy.php';
require_once __DIR__ . '/includes/class-python.php';
require_once __DIR__ . '/includes/class-queue.php';
require_once __DIR__ . '/includes/class-sections.php';
require_once __DIR__ . '/includes/class-settings-page.php';
require_once __DIR__ . '/includes/class-setup-check.php';
require_once __DIR__ . '/includes/class-sweep.php';
require_once __DIR__ . '/includes/class-talk-file.php';
require_once __DIR__ . '/includes/class-uploads.php';
require_once __DIR__ . '/includes/class-vault.php';

/** Load one of the plugin's scripts. It finds the facts in a global, such as radioSplitterDoubts. */
function enqueue( string $name, array $facts = array(), array $needs = array() ): void {
	wp_enqueue_script( "radio-splitter-$name", plugins_url( "scripts/$name.js", __FILE__ ), $needs, (string) filemtime( __DIR__ . "/scripts/$name.js" ), true );
	if ( $facts ) {
		wp_add_inline_script( "radio-splitter-$name", sprintf( 'window.radioSplitter%s = %s;', ucfirst( $name ), wp_json_encode( $facts, JSON_HEX_TAG ) ), 'before' );
	}
}

Doubts_Box::register();
Gate::register();
Importer::register();
Library::register();
Listening::register();
Privacy::register();
Queue::register();
Sections::register();
Settings_Page::register( plugin_basename( __FILE__ ) );
Sweep::register();
Uploads::register();

register_activation_hook( __FILE__, array( Queue::class, 'wake' ) );
register_activation_hook( __FILE__, array( Sweep::class, 'begin' ) );
register_deactivation_hook( __FILE__, fn() => array_map( 'wp_clear_scheduled_hook', array( Queue::EVENT, Privacy::RETRY, Sweep::EVENT ) ) );
