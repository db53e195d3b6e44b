"""What an editor needs to move around in a knowledge base and to help write it, free of any protocol."""
