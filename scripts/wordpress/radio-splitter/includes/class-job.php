<?php
/**
 * The splitting of one show. Its state is kept with its attachment.
 *
 * @package RadioSplitter
 */

namespace RadioSplitter;

defined( 'ABSPATH' ) || exit;

final class Job {
	public const STATE = '_radio_splitter_state';
	public const NOTE  = '_radio_splitter_note';

	private const IMPORTS       = '_radio_splitter_imports';
	private const IMPORTS_TRIED = 3;

	public function __construct( public int $id ) {}

	/** One of queued, working, done and failed; or empty, for media that is no show. */
	public function state(): string {
		return get_post_meta( $this->id, self::STATE, true );
	}

	public function can_be_queued(): bool {
		$is_due = match ( $this->state() ) {
			'', 'failed' => true,
			'done'       => ! Importer::post_of( $this->id ) && is_file( $this->recording() ),
			default      => false,
		};
		$is_media = wp_attachment_is( 'audio', $this->id ) || wp_attachment_is( 'video', $this->id );
		return $is_due && $is_media && ! Importer::made( $this->id );
	}

	public function queue(): void {
		delete_post_meta( $this->id, self::IMPORTS );
		$this->set( 'queued' );
		Queue::wake();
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
		$answer = @fopen( $this->answer_file(), 'we' );
		if ( ! $answer || ! flock( $answer, LOCK_EX | LOCK_NB ) ) {
			throw new Failure( __( 'Its private folder is missing, or cannot be written.', 'radio-splitter' ) );
		}
		$this->set( 'working' );
		$stem    = pathinfo( wp_basename( $this->recording() ), PATHINFO_FILENAME );
		$request = array(
			'source'   => $this->recording(),
			'out'      => $this->output_folder(),
			'excerpts' => $this->excerpt_folder(),
			'name'     => Uploads::without_marker( $stem ),
			'settings' => Options::for_splitter(),
			'detach'   => true,
		);
		Python::call( $request, $answer );
		fclose( $answer );
	}

	public function is_running(): bool {
		$answer = @fopen( $this->answer_file(), 're' );
		return $answer && ! flock( $answer, LOCK_SH | LOCK_NB );
	}

	/**
	 * Once the process has ended. If PHP dies in here, the next call carries on.
	 *
	 * @throws Failure With the reason that the job failed.
	 */
	public function finish(): void {
		$answer  = json_decode( (string) @file_get_contents( $this->answer_file() ), true );
		$imports = (int) get_post_meta( $this->id, self::IMPORTS, true );
		if ( ! is_array( $answer ) || $imports >= self::IMPORTS_TRIED ) {
			throw new Failure( __( 'The job was stopped before it finished. The recording is safe.', 'radio-splitter' ) );
		}
		if ( 'failed' === $answer['status'] ) {
			throw new Failure( str_replace( dirname( $this->recording() ) . '/', '', $answer['error'] ) );
		}
		update_post_meta( $this->id, self::IMPORTS, $imports + 1 );
		if ( $answer['segments'] ) {
			( new Importer( get_post( $this->id ), $answer ) )->import();
		}
		$this->set( 'done', implode( ' ', $answer['warnings'] ) );
		self::clear( $this->output_folder() );
		if ( ! $answer['segments'] ) {
			self::clear( $this->excerpt_folder() );
		} elseif ( ! $answer['doubtful'] ) {
			$this->release();
		}
	}

	/** Once its talk is in a post that nobody need check. A warning keeps the recording for good. */
	public function release(): void {
		if ( 'done' !== $this->state() ) {
			return;
		}
		self::clear( $this->excerpt_folder() );
		if ( Options::get( 'delete' ) && '' === get_post_meta( $this->id, self::NOTE, true ) ) {
			wp_delete_file( $this->recording() );
		}
	}

	public function set( string $state, string $note = '' ): void {
		update_post_meta( $this->id, self::NOTE, wp_slash( $note ) );
		update_post_meta( $this->id, self::STATE, $state );
	}

	public function recording(): string {
		return (string) get_attached_file( $this->id, true );
	}

	public function excerpt_folder(): string {
		return dirname( $this->recording() ) . '/doubts';
	}

	private static function clear( string $folder ): void {
		foreach ( array_diff( (array) @scandir( $folder ), array( '.', '..', false ) ) as $name ) {
			wp_delete_file( "$folder/$name" );
		}
	}

	private function answer_file(): string {
		return dirname( $this->recording() ) . '/answer.json';
	}

	private function output_folder(): string {
		return dirname( $this->recording() ) . '/talk';
	}
}
