"""The Sparkplug bridge, against an independent host."""
