"""The bytes of small data files."""

import io
import zipfile

import xlsxwriter


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(**files):
    def write(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return written(write)


def sheets(**rows_by_name):
    def write(stream):
        options = {"default_date_format": "yyyy-mm-dd", "in_memory": True}
        with xlsxwriter.Workbook(stream, options) as book:
            for name, rows in rows_by_name.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)

    return written(write)
