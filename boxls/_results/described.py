"""Objects that show themselves as a title and rows, in text and in notebooks."""

import html


class Described:
    def _rows(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def _title(self) -> str:
        return type(self).__name__

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(len(name) for name, _ in rows)
        return "\n".join([self._title(), *(f"  {name:<{width}}  {text}" for name, text in rows)])

    def _repr_html_(self) -> str:
        cells = "".join(
            f'<tr><th>{html.escape(name)}</th><td style="text-align:left">{html.escape(text)}'
            "</td></tr>"
            for name, text in self._rows()
        )
        return f"<table><caption>{html.escape(self._title())}</caption>{cells}</table>"
