"""Keeping the workspace in step with the client's buffers and with the disk."""
