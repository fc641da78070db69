"""The experiments of Larsson (2012), chapters 2 and 3, besides `protocols.streaming`."""
