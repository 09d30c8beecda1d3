"""What all pages share: template tags, navigation, and helpers for forms and downloads."""
