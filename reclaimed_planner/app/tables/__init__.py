"""Tables declared as columns, and the view that shows them."""
