"""Everything that changes the store. Each function is one whole change, or a refusal."""
