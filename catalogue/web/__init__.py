"""The pages and the JSON routes. A route parses, calls the API and renders; none of them writes."""
