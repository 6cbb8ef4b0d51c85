<?php
/**
 * An error whose message is meant for the editor. It is plain text, and is escaped when shown.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Failure extends \RuntimeException {}
