"""How the engine's values lie in the database, and the transactions that guard them."""
