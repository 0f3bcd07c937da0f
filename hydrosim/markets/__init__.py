"""Power prices, and the certificate ledger and its price."""
