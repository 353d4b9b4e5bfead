"""Running the site: its server and worker, and what every request passes through."""
