"""Keep a copy of an archive's public files in a folder, or on an SFTP or S3 server."""
