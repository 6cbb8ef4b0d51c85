"""Plain values that every stage shares. Nothing here reads, writes or imports a stage."""
