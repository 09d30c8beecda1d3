"""What all pages share: navigation, and helpers for forms and downloads."""
