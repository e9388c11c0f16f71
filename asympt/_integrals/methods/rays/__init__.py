"""What a critical point contributes along its rays, by Watson's lemma."""
