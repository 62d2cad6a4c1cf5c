"""What tests and benchmarks share: the tap, a simulated board, senders and real peers."""
