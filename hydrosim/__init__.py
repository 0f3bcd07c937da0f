"""Who builds hydropower, and when, under a renewable support scheme."""
