"""Enterprises, their credit events, supply chains and deals."""
