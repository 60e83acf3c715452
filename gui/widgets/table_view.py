"""A result's table, sortable by any column."""

from datetime import tzinfo
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QTableView

from core.analysis.result import Table
from gui.widgets.basics import tip

_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_Role = Qt.ItemDataRole


class _Model(QAbstractTableModel):
    def __init__(self, table: Table, zone: tzinfo) -> None:
        super().__init__()
        self._table, self._zone, self._names = table, zone, list(table.headings)
        self._numeric = [table.is_numeric(name) for name in self._names]
        self._order = np.arange(len(table.rows))

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(self._order)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self._names)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self._numeric[column] else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role in (_Role.DisplayRole, _Role.ToolTipRole):
            text = self._table.text(self._order[index.row()], self._names[index.column()], self._zone)
            return text if role == _Role.DisplayRole else tip(text)
        return self._alignment(index.column()) if role == _Role.TextAlignmentRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        heading = self._table.headings[self._names[section]]
        if role == _Role.DisplayRole:
            return f"{heading.label}\n{heading.unit}"
        if role == _Role.ToolTipRole:
            return tip(f"Exported as {self._names[section]}")
        return self._alignment(section) if role == _Role.TextAlignmentRole else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column >= 0:
            self.beginResetModel()
            values = self._table.rows[self._names[column]]
            self._order = values.sort_values(
                ascending=order == Qt.SortOrder.AscendingOrder, kind="stable"
            ).index.to_numpy()
            self.endResetModel()


class TableView(QTableView):
    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False, sortingEnabled=True)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)

    def show_table(self, table: Table, zone: tzinfo) -> None:
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._model = _Model(table, zone)
        self.setModel(self._model)
        metrics, first_rows = self.fontMetrics(), range(min(len(table.rows), 30))
        for index, (name, heading) in enumerate(table.headings.items()):
            texts = [heading.label, heading.unit, *(table.text(row, name, zone) for row in first_rows)]
            self.setColumnWidth(index, min(max(map(metrics.horizontalAdvance, texts)) + 20, 420))
