"""The front ends. They are thin, and nothing else imports them."""
