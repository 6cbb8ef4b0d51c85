<?php
/**
 * Removes the settings. Posts, media and recordings stay, and so does the note of which are done.
 *
 * @package RadioSplitter
 */

defined( 'WP_UNINSTALL_PLUGIN' ) || exit;

delete_option( 'radio_splitter' );
delete_option( 'radio_splitter_unswept' );
