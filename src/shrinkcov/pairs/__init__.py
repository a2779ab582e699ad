"""What both kinds of network share: searching pairs, chance, graphs, layout and export."""
