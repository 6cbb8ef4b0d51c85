<?php
/**
 * An MP3 file in the Media Library that the plugin made. It has one address, and is there only while it is public.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Talk_File {
	public const KEY   = '_radio_splitter_part';
	public const PLACE = '_radio_splitter_private';
	public const QUERY = 'radio_splitter_file';

	private function __construct( public int $id ) {}

	public static function of( int $attachment ): ?self {
		return get_post_meta( $attachment, self::KEY, true ) ? new self( $attachment ) : null;
	}

	/** By its path within the uploads folder. */
	public static function at( string $path ): ?self {
		global $wpdb;
		$query = "SELECT post_id FROM $wpdb->postmeta WHERE meta_key = '_wp_attached_file' AND meta_value = %s";
		return current( self::among( $wpdb->get_col( $wpdb->prepare( $query, $path ) ) ) ) ?: null;
	}

	/** By their ids, as are all lists of them. */
	public static function of_show( int $show ): array {
		global $wpdb;
		$query = "SELECT post_id FROM $wpdb->postmeta WHERE meta_key = %s AND meta_value LIKE %s";
		return $show ? self::among( $wpdb->get_col( $wpdb->prepare( $query, self::KEY, "$show/%" ) ) ) : array();
	}

	/** Those whose public or private addresses are in the text. */
	public static function named_in( string $text ): array {
		return self::among( array_map( fn( $path ) => self::at( $path )?->id, self::paths_in( $text ) ) );
	}

	/** With the addresses that listeners will use. Posts are stored so. */
	public static function with_public_addresses( string $text ): string {
		$private = '#https?://[^\s"\'<>]*\?' . self::QUERY . '=' . preg_quote( self::top(), '#' ) . '#';
		return preg_replace_callback( $private, fn() => wp_get_upload_dir()['baseurl'] . '/', $text );
	}

	/** With addresses at which those who may can hear the files that are not public. */
	public static function with_private_addresses( string $text ): string {
		$swap = function ( array $found ): string {
			$file = current( self::named_in( $found[0] ) );
			return $file && ! $file->is_public() ? $file->private_url() : $found[0];
		};
		return preg_replace_callback( '#https?://[^\s"\'<>]+\.mp3#', $swap, $text );
	}

	public function is_named_in( string $text ): bool {
		return in_array( $this->path(), self::paths_in( $text ), true );
	}

	public function key(): string {
		return get_post_meta( $this->id, self::KEY, true );
	}

	public function show(): int {
		return (int) $this->key();
	}

	public function path(): string {
		return get_post_meta( $this->id, '_wp_attached_file', true );
	}

	public function public_url(): string {
		return wp_get_upload_dir()['baseurl'] . '/' . $this->path();
	}

	public function private_url(): string {
		return site_url( 'index.php?' . self::QUERY . '=' . self::top() . $this->path() );
	}

	public function is_public(): bool {
		return ! $this->private_copies() && is_file( $this->public_place() );
	}

	/** Where it is now. */
	public function file(): string {
		return $this->private_copies()[0] ?? $this->public_place();
	}

	/** @throws Failure If so, it is still private. */
	public function make_public(): void {
		$public = $this->public_place();
		if ( ! is_file( $this->file() ) ) {
			throw new Failure( __( 'It is not in the private folder. Is that folder’s disk mounted?', 'radio-splitter' ) );
		}
		if ( $this->is_displaced() ) {
			/* translators: %s: a path */
			throw new Failure( sprintf( __( 'Another file has taken its place. Rename or delete %s.', 'radio-splitter' ), $public ) );
		}
		if ( ! is_file( $public ) && ! ( wp_mkdir_p( dirname( $public ) ) && self::copy( $this->file(), $public, $this->hiding_place() . '.part' ) ) ) {
			throw new Failure( __( 'It cannot be copied to the uploads folder. Is the disk full?', 'radio-splitter' ) );
		}
		$this->delete_private_copies();
	}

	/**
	 * It leaves its address even if the private folder is full or missing.
	 *
	 * @throws Failure If so, it is still public.
	 */
	public function make_private(): void {
		[ $public, $hidden ] = array( $this->public_place(), $this->hiding_place() );
		if ( is_file( $public ) && ! $this->is_displaced() && ! @rename( $public, $hidden ) ) {
			throw new Failure( __( 'It is still public, as PHP may not move it out of the uploads folder.', 'radio-splitter' ) );
		}
		$place = is_file( $hidden ) ? $this->private_place() : '';
		if ( $place && self::put( $hidden, $place ) ) {
			wp_delete_file( $hidden );
		}
	}

	public function delete_private_copies(): void {
		array_map( 'wp_delete_file', $this->private_copies() );
	}

	/** Copy a file to a private place. The folder of its recording is never made, as its disk may be missing. */
	public static function put( string $file, string $place ): bool {
		return @is_dir( dirname( $place, 2 ) ) && wp_mkdir_p( dirname( $place ) ) && self::copy( $file, $place, "$place.part" );
	}

	/** All of it or nothing. It gets the permissions of its folder, as WordPress gives them. */
	private static function copy( string $from, string $to, string $draft ): bool {
		$is_done = @copy( $from, $draft ) && @chmod( $draft, fileperms( dirname( $to ) ) & 0666 ) && @rename( $draft, $to );
		wp_delete_file( $draft );
		return $is_done;
	}

	private function is_displaced(): bool {
		[ $ours, $public ] = array( $this->file(), $this->public_place() );
		return $ours !== $public && is_file( $public ) && hash_file( 'sha256', $ours ) !== hash_file( 'sha256', $public );
	}

	private function private_copies(): array {
		clearstatcache();
		$places = array( get_post_meta( $this->id, self::PLACE, true ), $this->hiding_place() );
		return array_values( array_filter( $places, fn( $place ) => $place && @is_file( $place ) ) );
	}

	private function public_place(): string {
		return get_attached_file( $this->id, true );
	}

	/** Beside the public place, under a name that only the database gives. */
	private function hiding_place(): string {
		return dirname( $this->public_place() ) . '/.' . md5( $this->key() );
	}

	/** Empty if the private folder cannot be used. A file of plugin 1 gets its place when it first needs it. */
	private function private_place(): string {
		if ( ! get_post_meta( $this->id, self::PLACE, true ) ) {
			$recording = ( new Job( $this->show() ) )->recording();
			$folder    = $recording ? dirname( $recording ) : ( Vault::problem() ? '' : realpath( Options::get( 'folder' ) ) );
			update_post_meta( $this->id, self::PLACE, wp_slash( $folder ? self::place_in( $folder, $this->key() ) : '' ) );
		}
		return get_post_meta( $this->id, self::PLACE, true );
	}

	public static function place_in( string $folder, string $key ): string {
		return "$folder/unpublished/" . substr( md5( $key ), 0, 8 ) . '-' . wp_basename( $key );
	}

	private static function paths_in( string $text ): array {
		preg_match_all( '#' . preg_quote( self::top(), '#' ) . '([^\s"\'<>?\#]+\.mp3)#', str_replace( '\/', '/', $text ), $found );
		return array_unique( array_map( 'rawurldecode', $found[1] ) );
	}

	/** The end of the uploads folder's address, which stays when a site moves or gets a CDN. */
	private static function top(): string {
		return '/' . wp_basename( wp_get_upload_dir()['baseurl'] ) . '/';
	}

	private static function among( array $ids ): array {
		return array_column( array_filter( array_map( fn( $id ) => self::of( (int) $id ), $ids ) ), null, 'id' );
	}
}
