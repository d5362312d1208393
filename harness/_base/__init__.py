"""What all stages share: the host, checksums, privacy, and the measuring of one `process` under the `warden`."""
