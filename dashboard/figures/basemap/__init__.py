"""The picture under the perimeters, drawn from the layer itself so that no tile server is needed."""
