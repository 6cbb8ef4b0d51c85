<?php
/**
 * The splitting of one show, whose state is kept with its attachment; or its correction, with its post.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Job {
	public const STATE     = '_radio_splitter_state';
	public const RECORDING = '_radio_splitter_recording';

	private const NOTE          = '_radio_splitter_note';
	private const IMPORTS       = '_radio_splitter_imports';
	private const IMPORTS_TRIED = 3;

	public function __construct( public int $id ) {}

	/** One of queued, working, done and failed; or empty, for media that is no show. */
	public function state(): string {
		return get_post_meta( $this->id, self::STATE, true );
	}

	public function note(): string {
		return get_post_meta( $this->id, self::NOTE, true );
	}

	public function is_busy(): bool {
		return in_array( $this->state(), array( 'queued', 'working' ), true );
	}

	public function post(): ?int {
		return Importer::show_of( $this->id ) ? $this->id : Importer::post_of( $this->id );
	}

	public function can_be_queued(): bool {
		$is_due = match ( $this->state() ) {
			'', 'failed' => true,
			'done'       => ( ! $this->post() || 'trash' === get_post_status( $this->post() ) ) && is_file( $this->recording() ),
			default      => false,
		};
		$is_media = wp_attachment_is( 'audio', $this->id ) || wp_attachment_is( 'video', $this->id );
		return $is_due && $is_media && ! Talk_File::of( $this->id );
	}

	public function queue(): void {
		delete_post_meta( $this->id, self::IMPORTS );
		Importer::show_of( $this->id ) || Privacy::set_status( $this->id, 'private' );
		$this->set( 'queued' );
		Queue::wake();
	}

	/** For a post. A job that is at work looks again when it ends. */
	public function queue_if_due(): void {
		Lock::reread( $this->id );
		if ( ! $this->is_busy() && Doubts::pending( $this->id ) ) {
			$this->queue();
		}
	}

	/**
	 * For media that is already in the library.
	 *
	 * @throws Failure If it cannot be made private.
	 */
	public function adopt(): void {
		if ( ! $this->state() ) {
			$private = Vault::take( $this->recording(), wp_basename( $this->recording() ) );
			update_attached_file( $this->id, wp_slash( $private ) );
		}
		$this->queue();
	}

	/**
	 * The process inherits the lock on its answer, and so holds it exactly as long as it lives.
	 *
	 * @throws Failure If it cannot be started.
	 */
	public function start(): void {
		if ( ! @is_file( $this->recording() ) ) {
			throw new Failure( __( 'Its recording is not in the private folder. It was deleted, or that folder’s disk is not mounted.', 'radio-splitter' ) );
		}
		$answer = @fopen( $this->beside( 'answer.json' ), 'we' );
		if ( ! $answer || ! flock( $answer, LOCK_EX | LOCK_NB ) ) {
			throw new Failure( __( 'Its private folder is missing, or cannot be written.', 'radio-splitter' ) );
		}
		$this->set( 'working' );
		// A correction keeps the show's settings, as others would change talk that nobody has heard.
		$earlier = Importer::show_of( $this->id ) ? $this->read( 'request.json' ) : null;
		$request = array(
			'source'   => $this->recording(),
			'out'      => $this->beside( 'talk' ),
			'excerpts' => $this->excerpt_folder(),
			'name'     => $earlier['name'] ?? Marker::removed_from( pathinfo( wp_basename( $this->recording() ), PATHINFO_FILENAME ) ),
			'settings' => $earlier['settings'] ?? Options::for_splitter(),
			'detach'   => true,
		) + Doubts::for_splitter( (int) $this->post() );
		if ( ! @file_put_contents( $this->beside( 'request.part' ), wp_json_encode( $request ) ) || ! rename( $this->beside( 'request.part' ), $this->beside( 'request.json' ) ) ) {
			throw new Failure( __( 'Nothing can be saved in the private folder. Is the disk full?', 'radio-splitter' ) );
		}
		Python::call( $request, $answer );
		fclose( $answer );
	}

	public function is_running(): bool {
		$answer = $this->recording() ? @fopen( $this->beside( 'answer.json' ), 're' ) : null;
		return $answer && ! flock( $answer, LOCK_SH | LOCK_NB );
	}

	/**
	 * Once the process has ended. If PHP dies in here, the next call carries on.
	 *
	 * @throws Failure With the reason that the job failed.
	 */
	public function finish(): void {
		$answer  = $this->answer();
		$imports = (int) get_post_meta( $this->id, self::IMPORTS, true );
		if ( ! is_array( $answer ) || $imports >= self::IMPORTS_TRIED ) {
			throw new Failure( __( 'The job was stopped before it finished. The recording is safe.', 'radio-splitter' ) );
		}
		if ( 'failed' === $answer['status'] ) {
			throw new Failure( str_replace( dirname( $this->recording() ) . '/', '', $answer['error'] ) );
		}
		$request = $this->read( 'request.json' ) ?? array();
		if ( ! isset( $answer['lost'] ) && ! empty( $request['cut'] ) ) {
			throw new Failure( __( 'The splitter on this server is too old to cut again. Upgrade it.', 'radio-splitter' ) );
		}
		update_post_meta( $this->id, self::IMPORTS, $imports + 1 );
		( new Importer( $this, $request, $answer ) )->import();
		$this->set( 'done', implode( ' ', $answer['warnings'] ) );
		$post = (int) $this->post();
		// The manifest and the transcripts stay, for a correction.
		self::clear( $this->beside( 'talk' ), fn( $file ) => str_ends_with( $file, '.mp3' ) );
		self::clear( $this->excerpt_folder(), fn( $file ) => ! in_array( $file, Doubts::excerpts( $post ), true ) );
		if ( $post ) {
			( new self( $post ) )->queue_if_due();
			$this->release();
		}
	}

	public function answer(): ?array {
		return $this->read( 'answer.json' );
	}

	/** For a recording: delete it if the setting asks, once its post needs it no more. A warning keeps it for good. */
	public function release(): void {
		$post = Importer::post_of( $this->id );
		if ( ! $post || ! Options::get( 'delete' ) || 'done' !== $this->state() || '' !== $this->note() || Doubts::pending( $post ) ) {
			return;
		}
		if ( 'publish' === get_post_status( $post ) || ! ( Doubts::of( $post ) || Doubts::lost( $post ) ) ) {
			self::clear( $this->excerpt_folder(), '__return_true' );
			wp_delete_file( $this->recording() );
		}
	}

	public function set( string $state, string $note = '' ): void {
		update_post_meta( $this->id, self::NOTE, wp_slash( $note ) );
		update_post_meta( $this->id, self::STATE, $state );
	}

	/** Empty if that is not known. */
	public function recording(): string {
		return get_post_meta( $this->id, self::RECORDING, true ) ?: (string) get_attached_file( $this->id, true );
	}

	public function excerpt_folder(): string {
		return $this->beside( 'doubts' );
	}

	private static function clear( string $folder, callable $is_done_with ): void {
		foreach ( array_diff( (array) @scandir( $folder ), array( '.', '..', false ) ) as $name ) {
			$is_done_with( "$folder/$name" ) && wp_delete_file( "$folder/$name" );
		}
	}

	private function read( string $name ): ?array {
		$json = $this->recording() ? json_decode( (string) @file_get_contents( $this->beside( $name ) ), true ) : null;
		return is_array( $json ) ? $json : null;
	}

	private function beside( string $name ): string {
		return $this->recording() ? dirname( $this->recording() ) . "/$name" : '';
	}
}
