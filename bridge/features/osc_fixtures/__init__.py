"""OSC addresses that give a fixture a colour or a picture, whatever its channels are."""
