Attribute VB_Name = "Bridge"
' The one way into Python. Only a button's name goes on the command line; Python asks for the workbook afterwards.
Option Explicit
Option Private Module

Private busy As Boolean
Private clickedIn As String
Private reply As String

Public Function Press(ByVal button As String) As String
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first. If it is in Protected View, enable editing.", vbInformation, "xlsolver"
    ElseIf busy Then
        MsgBox "xlsolver is still working on your last click.", vbInformation, "xlsolver"
    Else
        busy = True
        clickedIn = ActiveWorkbook.Name
        reply = ""
        On Error GoTo Failed
        RunPython "import xlsolver.addin.excel as buttons; buttons.main('" & button & "')"
        busy = False
        Press = reply
    End If
    Exit Function
Failed:
    busy = False
    Application.StatusBar = False
    MsgBox "Python could not be started: " & Err.Description & vbNewLine & "Run: xlsolver doctor", vbCritical, "xlsolver"
End Function

Public Function XsClickedBook() As String
    XsClickedBook = clickedIn
End Function

Public Sub XsReply(ByVal status As String)
    reply = status
End Sub
