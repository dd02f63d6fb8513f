Attribute VB_Name = "Services"
' What Python asks of Excel where xlwings has no call that works on both Windows and macOS.
Option Explicit
Option Private Module

' Excel for Mac may write only inside its own sandbox.
Public Function XsSaveCopy(ByVal bookName As String, ByVal fileName As String) As String
    XsSaveCopy = Environ("HOME") & "/" & fileName
    Workbooks(bookName).SaveCopyAs XsSaveCopy
End Function

' The answer comes after an "=", so that an empty one can be told from Cancel.
Public Function XsAsk(ByVal title As String, ByVal prompt As String, ByVal suggestion As String) As String
    Dim answer As String
    answer = InputBox(prompt, title, suggestion)
    If StrPtr(answer) <> 0 Then XsAsk = "=" & answer
End Function

Public Function XsAskPath(ByVal suggestion As String, ByVal kinds As String) As String
    Dim answer As Variant
#If Mac Then
    answer = Application.GetSaveAsFilename(suggestion)
#Else
    answer = Application.GetSaveAsFilename(suggestion, kinds)
#End If
    If VarType(answer) = vbString Then XsAskPath = answer
End Function
