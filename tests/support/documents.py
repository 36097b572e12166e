"""Files as real programs write them, and some that would exhaust a careless parser."""

import zipfile
import zlib
from io import BytesIO

import docx
from PIL import Image
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.pdfgen.canvas import Canvas

RED = (200, 30, 30)


def picture(form, size=(900, 600), mode="RGB", colour=RED, **options):
    out = BytesIO()
    Image.new(mode, size, colour).save(out, form, **options)
    return out.getvalue()


def pdf(text):
    """A whole one-page PDF that shows the text."""
    page = f"BT /F1 18 Tf 72 720 Td ({text}) Tj ET"
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents 4 0 R /Resources << /Font <</F1 5 0 R>> >> >>",
        f"<< /Length {len(page)} >>\nstream\n{page}\nendstream",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ]
    body = "%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"
    table = "0000000000 65535 f \n"
    for number, source in enumerate(objects, 1):
        table += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{source}\nendobj\n"
    trailer = f"trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    return f"{body}xref\n0 6\n{table}{trailer}".encode("latin-1")


def report(*pages, font="Helvetica", password=None):
    """A PDF with a red first page. Each page is a list of lines, whose words are placed one by one, with no spaces."""
    out = BytesIO()
    canvas = Canvas(out, encrypt=None if password is None else StandardEncryption(password, "owner"))
    canvas.setFillColorRGB(*(shade / 255 for shade in RED))
    canvas.rect(0, 0, 1000, 600, fill=True)
    for lines in pages:
        canvas.setFont(font, 11)
        for number, line in enumerate(lines):
            left = 70
            for word in line.split():
                canvas.drawString(left, 780 - 14 * number, word)
                left += canvas.stringWidth(f"{word} ")
        canvas.showPage()
    canvas.save()
    return out.getvalue()


def word_document(*runs, cell=""):
    document = docx.Document()
    paragraph = document.add_paragraph()
    for text in runs:
        paragraph.add_run(text)
    document.add_table(1, 1).cell(0, 0).text = cell
    out = BytesIO()
    document.save(out)
    return out.getvalue()


def zip_bomb():
    """A small Word file that unpacks to 120 MB."""
    out = BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", b"<d><t>first</t>" + b"<x/>" * 30_000_000)
    return out.getvalue()


def picture_bomb():
    """A small PNG that claims 60,000 pixels each way."""
    png = picture("PNG", (1, 1))
    header = b"IHDR" + (60_000).to_bytes(4) * 2 + b"\x08\x02\0\0\0"
    return png[:12] + header + zlib.crc32(header).to_bytes(4) + png[33:]


def endless_pdf():
    """A PDF that would take days to draw, as each of its forms draws the next ten times."""
    out = BytesIO()
    canvas = Canvas(out)
    for level in range(14):
        canvas.beginForm(f"f{level}")
        canvas.rect(0, 0, 9, 9)
        for _ in range(10 if level else 0):
            canvas.doForm(f"f{level - 1}")
        canvas.endForm()
    canvas.doForm("f13")
    canvas.save()
    return out.getvalue()


def arabic_pdf(line):
    """A page with a line of right-to-left text, drawn from the left. Its font tells what each glyph stands for."""
    codes = bytes(range(65, 65 + len(line)))
    meanings = " ".join(f"<{code:02X}> <{ord(letter):04X}>" for code, letter in zip(codes, reversed(line), strict=True))
    space = "1 begincodespacerange <00> <FF> endcodespacerange"
    to_unicode = f"begincmap {space} {len(line)} beginbfchar {meanings} endbfchar endcmap"
    streams = [b"BT /F 12 Tf 50 700 Td (%s) Tj ET" % codes, to_unicode.encode()]
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Contents 5 0 R/Resources<</Font<</F 4 0 R>>>>>>",
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/ToUnicode 6 0 R>>",
        *(b"<</Length %d>>\nstream\n%s\nendstream" % (len(stream), stream) for stream in streams),
    ]
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % numbered for numbered in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer\n<</Root 1 0 R>>\n%%EOF"
