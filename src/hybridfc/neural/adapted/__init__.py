"""The corrector on the pretrained network: only a last layer is fitted to the snapshot."""
