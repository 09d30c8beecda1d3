"""Charts as SVG made on the server, so that one drawing serves page and PDF."""
