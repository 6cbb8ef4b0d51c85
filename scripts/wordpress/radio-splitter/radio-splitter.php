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

require_once __DIR__ . '/includes/class-doubts.php';
require_once __DIR__ . '/includes/class-failure.php';
require_once __DIR__ . '/includes/class-importer.php';
require_once __DIR__ . '/includes/class-job.php';
require_once __DIR__ . '/includes/class-library.php';
require_once __DIR__ . '/includes/class-options.php';
require_once __DIR__ . '/includes/class-python.php';
require_once __DIR__ . '/includes/class-queue.php';
require_once __DIR__ . '/includes/class-settings-page.php';
require_once __DIR__ . '/includes/class-setup-check.php';
require_once __DIR__ . '/includes/class-uploads.php';
require_once __DIR__ . '/includes/class-vault.php';

Doubts::register();
Importer::register();
Library::register();
Queue::register();
Settings_Page::register();
Uploads::register();

register_activation_hook( __FILE__, array( Queue::class, 'wake' ) );
register_deactivation_hook( __FILE__, array( Queue::class, 'sleep' ) );
